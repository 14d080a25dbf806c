import numpy as np
import pytest

from app.bridge.addresses import DeviceProblem
from app.bridge.profile import WrongProfile
from app.wire import serial_messages as messages
from app.wire.serial_frames import Frame, FrameDecoder, encode_frame
from app.wire.stream import Channel, Layout
from tests.bridge.emulators import CABLES, Emulator
from tests.wire.test_serial_frames import framed

LAYOUT = Layout(sample_rate_hz=1000, encoding="int16", channels=[Channel(name=f"IN{n}") for n in range(9)])
COUNTS = np.random.default_rng(6).integers(-32768, 32768, (400, 9)).astype("<i2")


def announcement(boot_id=1):
    return encode_frame(messages.encode_announcement(messages.Announcement(boot_id, LAYOUT)))


def ten_samples(first, boot_id=1):
    samples = messages.Samples(boot_id, first, COUNTS[first : first + 10].tobytes())
    return encode_frame(messages.encode_samples(samples))


class Board(Emulator):
    """Says nothing of itself until it is asked, and ignores the first `deaf_for` times."""

    def __init__(self, cable=None, deaf_for=0):
        super().__init__(cable, most_bytes=200)
        self.boot_id, self._deaf_for, self._decoder = 1, deaf_for, FrameDecoder()

    def hear(self, data):
        for frame in self._decoder.feed(data):
            self._deaf_for -= frame.kind == messages.IDENTIFY
            if self._deaf_for < 0:
                self.send(b"\0" + announcement(self.boot_id))


@pytest.fixture
def sending(read):
    def start(data, board=None, **options):
        board = board or Board()
        reading = read(board, **options)
        board.send(data)
        return reading

    return start


@pytest.mark.parametrize("cable", CABLES)
def test_junk_a_banner_and_deafness_after_opening_cost_no_sample(sending, cable):
    data = b"\xfe\x01\0\x80Boot v1\r\n\0" + b"".join(map(ten_samples, range(0, 400, 10)))
    reading = sending(data, Board(cable(), deaf_for=2))
    assert reading.samples(400).tolist() == COUNTS.tolist()
    assert len(reading.starts) == 1


@pytest.mark.parametrize(
    "spoil", [lambda frame: b"", lambda frame: frame[:50] + frame[51:]], ids=["lost", "cut"]
)
def test_every_tenth_frame_spoiled_is_a_gap_of_ten_samples(sending, spoil):
    frames = [spoil(ten_samples(n)) if n % 100 == 50 else ten_samples(n) for n in range(0, 400, 10)]
    reading, kept = sending(b"".join(frames)), [n for n in range(400) if n % 100 // 10 != 5]
    assert reading.samples(360).tolist() == COUNTS[kept].tolist()
    assert reading.counters == kept


def test_exactly_256_frames_lost_are_a_gap(sending):
    late = messages.encode_samples(messages.Samples(1, 2570, COUNTS[:10].tobytes()))
    reading = sending(ten_samples(0) + encode_frame(late))
    reading.samples(20)
    assert reading.counters[9:11] == [9, 2570]


@pytest.mark.parametrize(("new_boot_id", "reported"), [(2, 2), (1, None)])
def test_a_reboot_is_noticed_with_or_without_a_new_boot_id(sending, new_boot_id, reported):
    reading = sending(ten_samples(100), board := Board())
    reading.samples(10)
    board.boot_id = new_boot_id
    board.send(ten_samples(0, new_boot_id))
    reading.samples(20)
    assert [started.boot_id for started in reading.starts] == [1, reported]


def test_the_ad7606_profile_gives_the_published_millivolts_and_degrees(sending):
    volts_at_the_angle_sensor = np.array([0.64, 1.9, 2.53, 3.16])
    counts = np.full((4, 9), 1000, "<i2")
    counts[:, 8] = np.round(volts_at_the_angle_sensor / 3.32 * 4096)
    data = encode_frame(messages.encode_samples(messages.Samples(1, 0, counts.tobytes())))
    values = sending(data, profile="ad7606").samples(4)
    assert values[:, :8] == pytest.approx(1000 * 0.152588 / 909, rel=1e-5)
    assert values[:, 8] == pytest.approx([0, 60, 90, 120], abs=0.02)


def test_a_profile_picks_and_orders_the_inputs(sending):
    channels = [{"name": "VL", "input": 5}, {"name": "VM", "input": 2}]
    assert sending(ten_samples(0), channels=channels).samples(10).tolist() == COUNTS[:10, [4, 1]].tolist()


def test_an_input_that_the_device_lacks_is_refused_by_key(sending):
    with pytest.raises(WrongProfile, match=r"channels\[1\].input: the device has inputs 1 to 9"):
        sending(b"", channels=[{"name": "VL", "input": 10}]).samples(1)


def test_a_wrong_announcement_is_blamed_on_the_firmware(sending):
    with pytest.raises(DeviceProblem, match="announcement is wrong"):
        sending(encode_frame(Frame(messages.ANNOUNCE, b"short")), Emulator()).samples(1)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "No data comes"),
        (b"512,498\r\n", "use --driver or --profile"),
        (framed(b"\x02\x02"), "speaks version 2"),
        (ten_samples(0), "does not answer Identify"),
        (announcement(), "stopped sending samples"),
        (announcement() + framed(b"\x01\x03\x01" + bytes(12)), "do not fit the channels"),
    ],
    ids=range(6),
)
def test_each_kind_of_silence_has_its_own_explanation(sending, data, words):
    assert sending(data, Emulator()).complaint(words)
