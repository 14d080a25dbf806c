"""The layouts that each maker's software writes, beyond those among the public recordings."""

import json
from datetime import datetime

import numpy as np
import pytest

from tests.recordings.samples import (
    COUNT,
    VL,
    VM,
    assert_is_the_signal,
    listing,
    read,
    refusal,
    rows,
    saved,
    selected,
)


def lvm(separator="\t", x_columns="One", starts=(0, 300), stops=(300, 600), headings=True, mark="."):
    multi = x_columns == "Multi"
    row = {"No": "|{vl}|{vm}", "One": "{t:.6f}|{vl}|{vm}", "Multi": "{t:.6f}|{vl}|{t:.6f}|{vm}"}[x_columns]
    lines = [
        "LabVIEW Measurement|",
        "Writer_Version|2",
        f"Decimal_Separator|{mark}",
        f"X_Columns|{x_columns}",
    ]
    lines += ["Date|2024/03/05", "Time|09:30:00.25", "***End_of_Header***|", "|"]
    for start, stop in zip(starts, stops, strict=True):
        if headings or not start:
            tags = {
                "Samples": stop - start,
                "Y_Unit_Label": "Volts",
                "X0": start / 1000,
                "Delta_X": "0.001000",
            }
            lines += ["|", "Channels|2|", *(f"{k}|{v}|{'|' * multi}{v}|" for k, v in tags.items())]
            lines += ["***End_of_Header***|||", f"X_Value|VL|{'X_Value|' * multi}VM|Comment"]
        lines += rows(row)[start:stop]
    return [line.replace(".", mark).replace("|", separator) for line in lines]


@pytest.mark.parametrize("headings", [True, False])
@pytest.mark.parametrize("x_columns", ["No", "One", "Multi"])
@pytest.mark.parametrize(("separator", "mark"), [("\t", "."), ("\t", ","), (",", "."), (";", ",")])
def test_lvm_in_every_mode(tmp_path, separator, mark, x_columns, headings):
    path = saved(tmp_path, lvm(separator, x_columns, headings=headings, mark=mark))
    assert_is_the_signal(selected(path), unit="V")
    assert read(path).started_at.isoformat() == "2024-03-05T09:30:00"


@pytest.mark.parametrize("x_columns", ["No", "One", "Multi"])
def test_a_pause_between_lvm_segments_is_a_gap(tmp_path, x_columns):
    path = saved(tmp_path, lvm(x_columns=x_columns, starts=(0, 400), stops=(300, 600)))
    assert_is_the_signal(selected(path), unit="V", missing=range(300, 400))


def test_an_lvm_interval_of_one_is_no_rate(tmp_path):
    lines = [line.replace("0.001000", "1.000000") for line in lvm(x_columns="No", headings=False)]
    assert "Delta_X is 1" in refusal(saved(tmp_path, lines))


DISCOVER = [
    "Application:, Trigno Discover (2.1.0.7)",
    "Date/Time:, 3/25/2024 1:05:00 PM",
    "Collection Length (seconds):, 1",
]


def beside(fast, slow, blank):
    return [line + (slow[i] if i < len(slow) else blank) for i, line in enumerate(fast)]


@pytest.mark.parametrize(("separator", "mark"), [(",", "."), (";", ",")])
def test_discover_with_time_columns_a_slow_channel_and_markers(tmp_path, separator, mark):
    slow = [f", {i / 100}, 0.98" + ", , General, E1, E1, 0.25" * (i == 0) for i in range(60)]
    lines = [
        *DISCOVER,
        "Vastus Lat (101), , Vastus Med (102)",
        "sensor mode: 40, , sensor mode: 65",
        "EMG 1 Time Series (s), EMG 1 (mV), " * 2 + "ACC X Time Series (s), ACC X (G)",
        ", 1000 Hz, , 1000 Hz, , 100.0 Hz",
        ", 0.001 s, , 0.001 s, , 0.01 s, , Type, Name, Label, Time (s)",
        *beside(rows("{t}, {vl}, {t}, {vm}"), slow, ", , "),
    ]
    path = saved(tmp_path, [line.replace(",", separator).replace(".", mark) for line in lines])
    chosen, recording = selected(path), read(path)
    assert_is_the_signal(chosen, unit="mV")
    assert listing(recording)[2:] == [("Vastus Med (102): ACC X", "G", 100, 60)]
    assert (chosen.notes, recording.started_at.isoformat()) == ((), "2024-03-25T13:05:00")


def test_early_discover_rounds_the_rate_and_omits_the_unit(tmp_path):
    header = ["VL (1), VM (2), ", "sensor mode: 55, sensor mode: 55, ", "EMG 1 (1259Hz), EMG 1 (1259Hz), "]
    path = saved(tmp_path, [*DISCOVER, *header, *rows("{vl}, {vm}")])
    assert_is_the_signal(selected(path), rate_hz=17 / 0.0135, unit="mV")


@pytest.mark.parametrize("blank", [",,", ",0,0"])
def test_emgworks_without_its_label_lines(tmp_path, blank):
    header = 'X [s],"VL: EMG 1 [V]",X [s],"VM: EMG 2 [V]",X [s],"VM: ACC.X 2 [g]"'
    lines = beside(rows("{t},{vl},{t},{vm}"), [f",{i / 100},0.98" for i in range(60)], blank)
    path = saved(tmp_path, [header, *lines])
    assert_is_the_signal(selected(path), unit="V")
    assert listing(read(path))[2] == ("VM: ACC.X 2", "g", 100, 60)


def test_the_older_noraxon_text_export(tmp_path):
    header = [
        "Name\tKnee",
        "Frequency\t1000",
        "Date\t25.03.2024",
        "",
        "Time,s\tRT VLO,uV\tRT VMO,uV\tSwitch,On",
    ]
    chosen = selected(saved(tmp_path, [*header, *rows("{t},{vl},{vm},0", "\t")]))
    assert_is_the_signal(chosen, unit="uV")
    assert chosen.side == "right"


def test_vicon_sections_have_their_own_rates_and_one_clock(tmp_path):
    devices = [f"{11 + i // 10},{i % 10},{VL[i]},{VM[i]}" for i in range(COUNT) if not 200 <= i < 210]
    lines = [
        *("Events", "100", "Subject,Context,Name,Time (s),Description", "S1,Left,Foot Strike,0.2,", ""),
        *("Devices", "1000", ",,EMG - Voltage,", "Frame,Sub Frame,VL,VM", ",,V,V", *devices, ""),
        *("Model Outputs", "100", ",,S1:LKneeAngles,,,", "Frame,Sub Frame,X,Y,Z", ",,deg,deg,deg"),
        *(f"{frame},0,{frame},1,2" for frame in range(11, 71)),
    ]
    chosen = selected(saved(tmp_path, lines))
    assert_is_the_signal(chosen, unit="V", missing=range(200, 210))
    np.testing.assert_allclose(chosen.signal.angle_deg[:590], 11 + np.arange(590) / 10)


def test_a_bitalino_sequence_number_shows_lost_samples(tmp_path):
    device = {"device": "bitalino_rev", "sampling rate": 1000, "resolution": [4, 1, 10, 10]}
    device |= {"column": ["nSeq", "I1", "A1", "A2"], "label": ["VL", "VM"], "sensor": ["EMG", "EMGBITREV"]}
    lines = [f"{i % 16}\t0\t{512 + i % 7}\t500\t" for i in range(COUNT) if not 45 <= i < 50]
    header = ["# OpenSignals Text File Format. Version 1", f"# {json.dumps({'a': device})}", "# EndOfHeader"]
    signal = selected(saved(tmp_path, [*header, *lines]), unit="mV").signal
    assert list(np.flatnonzero(np.isnan(signal.vl))) == list(range(45, 50))
    assert signal.vm[0] == pytest.approx((500 / 1024 - 0.5) * 3.3 / 1009 * 1000)


OPENBCI = ["%OpenBCI Raw EXG Data", "%Number of channels = 2", "%Sample Rate = 250 Hz"]


@pytest.mark.parametrize("stride", [1, 2])
@pytest.mark.parametrize(
    "headings", [[], ["Sample Index, EXG Channel 0, EXG Channel 1, Accel Channel 0, Timestamp"]]
)
def test_the_openbci_index_shows_lost_samples_across_its_wrap(tmp_path, headings, stride):
    lost = range(253, 259)
    lines = [
        f"{i * stride % 256}, {VL[i]}, {VM[i]}, 0.1, 09:30:0{i // 250}.000"
        for i in range(COUNT)
        if i not in lost
    ]
    chosen = selected(saved(tmp_path, OPENBCI + headings + lines), vl="EXG Channel 0", vm="2")
    assert_is_the_signal(chosen, rate_hz=250, unit="uV", missing=lost)
    assert not chosen.notes


def test_an_openbci_loss_that_the_index_hides_is_reported(tmp_path):
    lines = [f"{i % 256}, 1.5, 2.5, 0, {datetime.min.replace(second=i // 250):%X}.0" for i in range(1500)]  # noqa: DTZ901
    chosen = selected(saved(tmp_path, OPENBCI + lines[:300] + lines[812:]), vl="1", vm="2")
    assert [note.code for note in chosen.notes] == ["rate_mismatch"]


@pytest.mark.parametrize(
    "template",
    [
        "VL:{vl},VM:{vm}",
        "VL = {vl}\tVM = {vm}",
        ">VL:{vl}\n>VM:{vm}",
        "\x1b[0;32mVM: {vm} VL: {vl}\x1b[0m",
        "{clock} -> VL:{vl} VM:{vm}",
    ],
)
def test_a_serial_log_with_labels(tmp_path, template):
    path = saved(tmp_path, ["ets Jul 29 2019 12:21:46", "rst:0x1 (POWERON_RESET)", *rows(template)])
    assert_is_the_signal(selected(path, rate_hz=1000))


@pytest.mark.parametrize("template", ["{clock} -> {vl},{vm}", "[2024-03-05 {clock}] {vl} {vm}"])
def test_a_serial_log_with_times_of_arrival_says_that_its_rate_is_an_estimate(tmp_path, template):
    chosen = selected(saved(tmp_path, rows(template)), vl="1", vm="2")
    assert_is_the_signal(chosen)
    assert [note.code for note in chosen.notes] == ["assumed_rate"]


def test_lines_that_arrive_in_bursts_are_not_taken_for_gaps(tmp_path):
    lines = [f"09:30:{i // 33 * 0.033:06.3f} -> VL:{VL[i % COUNT]} mV,VM:0.1 mV" for i in range(10 * COUNT)]
    signal = selected(saved(tmp_path, lines)).signal
    assert (signal.source.sample_rate_hz, signal.source.unit) == (pytest.approx(1000, rel=2e-3), "mV")
    np.testing.assert_array_equal(signal.vl, np.tile(VL, 10))
