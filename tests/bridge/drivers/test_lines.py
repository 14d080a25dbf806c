import numpy as np
import pytest

from tests.bridge.emulators import CABLES, Emulator

LINES = {"driver": "lines", "sample_rate_hz": 1000}


@pytest.fixture
def sending(read):
    """A board that has sent the end of a line, then these."""

    def start(lines, columns="VL,VM", cable=None, **options):
        board = Emulator(cable)
        reading = read(board, columns=columns, **LINES | options)
        reading.send = lambda lines: board.send("".join(f"{line}\r\n" for line in lines).encode("latin-1"))
        reading.send(["7", *lines])
        return reading

    return start


@pytest.mark.parametrize("cable", CABLES)
def test_options_alone_describe_a_labview_vi(sending, cable):
    sent = np.random.default_rng(1).normal(size=(200, 3)).round(6)
    lines = ["\t".join(f"{value:.6f}" for value in row) for row in sent]
    reading = sending(
        ["\xff\xfe\0junk", "myRIO ready", "VL\tVM\tangle", *lines], "VL,VM,angle", cable(), unit="V"
    )
    assert reading.samples(200).tolist() == sent.tolist()
    assert reading.counters == list(range(200))
    assert [(channel.role, channel.unit) for channel in reading.layout.channels] == [
        ("vl", "V"),
        ("vm", "V"),
        ("angle", "deg"),
    ]


def test_a_garbled_line_is_a_missing_sample(sending):
    reading = sending(["1,1", "2,2", "3,\xb7", "4", "5,5,5", "6,6"])
    assert reading.samples(3)[:, 0].tolist() == [1, 2, 6]
    assert reading.counters == [0, 1, 5]


def test_the_tail_of_a_first_line_is_not_taken_for_a_sample(sending):
    assert sending(["512", "513"], "VL").samples(2).tolist() == [[512], [513]]


def test_a_counter_column_shows_every_tenth_line_lost(sending):
    kept = [n for n in range(200) if n % 10 != 5]
    reading = sending([f"{n};{n},5;0" for n in kept], "counter,VL,VM")
    assert reading.samples(len(kept))[:, 0].tolist() == [n + 0.5 for n in kept]
    assert reading.counters == kept


def test_a_counter_that_starts_again_is_a_reboot(sending):
    reading = sending([f"{n},1,2" for n in (*range(700, 705), *range(5))], "counter,VL,VM")
    reading.until(lambda: len(reading.starts) == 2, "a second start")


def test_exactly_256_lines_lost_behind_an_8_bit_counter_are_a_gap(sending, clock):
    def lines(first, stop):
        return [f"{n % 256},{n},0" for n in range(first, stop)]

    reading = sending(lines(250, 270), "counter,VL,VM")
    reading.samples(20)
    clock.now_s += 0.276
    reading.send(lines(526, 546))
    reading.until(
        lambda: reading.driver._port.bytes_read > 3 + len("\r\n".join(lines(250, 270) + lines(526, 546)))
    )
    clock.now_s += 1
    assert reading.samples(40)[:, 0].tolist() == [250 + counter for counter in reading.counters]


def test_the_arduino_profile_turns_counts_into_volts(sending):
    reading = sending(["65534,512,0", "65535,1023,256", "0,0,0", "1,0,0"], None, profile="arduino")
    assert reading.samples(4)[:2].tolist() == [[0, -2.5], [2.5 - 5 / 1024, -1.25]]
    assert reading.counters == [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("lines", "words"),
    [(["1,2,3"], "'1,2,3' seems to have 3"), (["\xe0\x1c\xfe"], r"no lines of numbers, but '\xe0\x1c\xfe'")],
)
def test_unreadable_lines_are_quoted(sending, lines, words):
    assert sending(lines).complaint(words)


def test_a_clock_named_as_the_counter_is_pointed_out(sending):
    assert "skip" in sending([f"{n}000,1,2" for n in range(9)], "counter,VL,VM").complaint("go up by 1")
