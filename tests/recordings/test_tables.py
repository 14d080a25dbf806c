"""A table as people really save it gives the same signal as a clean one, or a message that says why not."""

import re

import numpy as np
import pytest

from app.errors import TooLarge
from app.recordings.text import body, cursor, long_tables
from tests.recordings.samples import COUNT, VL, VM, assert_is_the_signal, read, refusal, rows, saved, selected

CLEAN = rows("{t:.3f},{vl},{vm}")
COMMAS = [line.replace(".", ",") for line in rows("{t:.3f},{vl},{vm}", ";")]
TIMED = {
    "clean": ["time,VL,VM", *CLEAN],
    "semicolons and decimal commas": ["Zeit;VL;VM", *COMMAS],
    "quoted decimal commas": ["time,VL,VM", *('"' + line.replace(";", '","') + '"' for line in COMMAS)],
    "tabs": ["time\tVL\tVM", *rows("{t:.3f},{vl},{vm}", "\t")],
    "aligned with spaces": ["  time      VL      VM", *rows("{t:6.3f} {vl:8.4f} {vm:8.4f}")],
    "bars": ["t|VL|VM", *rows("{t:.3f},{vl},{vm}", "|")],
    "a title and a date above": ["Knee extension, trial 2", "Date: 2024-03-05", "", "time,VL,VM", *CLEAN],
    "a hint of the separator": ["sep=;", "time;VL;VM", *COMMAS],
    "a commented header": ["# time,VL,VM", *CLEAN],
    "blank rows": ["time,VL,VM", "", *CLEAN[:200], "", ",,", *CLEAN[200:], "", ""],
    "a repeated header": ["time,VL,VM", *CLEAN[:300], "time,VL,VM", *CLEAN[300:]],
    "a footer": ["time,VL,VM", *CLEAN, "End of recording"],
    "trailing separators": ["time,VL,VM,", *rows("{t:.3f},{vl},{vm},")],
    "a row index": [",time,VL,VM", *rows("{i},{t:.3f},{vl},{vm}")],
    "a column of remarks": ["time,VL,VM,remark", *rows("{t:.3f},{vl},{vm},rest")],
    "exponents": ["time,VL,VM", *rows("{t:.6E},{vl:.6E},{vm:.6E}")],
    "typographic minus signs": ["time,VL,VM", *(line.replace("-", "−") for line in CLEAN)],
    "negatives in brackets": ["time,VL,VM", *(re.sub(r"-([\d.]+)", r"(\1)", line) for line in CLEAN)],
    "trailing minus signs": ["time,VL,VM", *(re.sub(r"-([\d.]+)", r"\1-", line) for line in CLEAN)],
    "time in ms": ["time (ms),VL,VM", *rows("{ms},{vl},{vm}")],
    "time in ms by its name": ["millis,VL,VM", *rows("{ms},{vl},{vm}")],
    "time last": ["VM,VL,Time [s]", *rows("{vm},{vl},{t:.3f}")],
    "clock time in the middle": ["VL,Time,VM", *rows("{vl},{clock},{vm}")],
    "ISO timestamps": ["timestamp,VL,VM", *rows("2024-03-05T{clock}Z,{vl},{vm}")],
    "a date column and a time column": ["Date,Time,VL,VM", *rows("05.03.2024,{clock},{vl},{vm}")],
    "Unix time in ms": ["timestamp,VL,VM", *rows("1709631000{i:03},{vl},{vm}")],
    "a stated rate": ["Sampling rate: 1000 Hz", "VL,VM", *rows("{vl},{vm}")],
    "a time column for each channel": ["X[s],VL,X[s],VM", *rows("{t:.3f},{vl},{t:.3f},{vm}")],
    "each row quoted as one cell": ['"time,VL,VM"', *(f'"{line}"' for line in CLEAN)],
    "each row in the first of three cells": ["time,VL,VM;;", *(f"{line};;" for line in CLEAN)],
    "R's write.table": ['"time" "VL" "VM"', *rows('"{i}" {t:.3f} {vl} {vm}')],
    "pandas' time spans": ["time,VL,VM", *rows("0 days {clock},{vl},{vm}")],
    "a LabVIEW graph's export": [
        "Time (s) - VL,Amplitude - VL,Time (s) - VM,Amplitude - VM",
        *rows("{t:.3f},{vl},{t:.3f},{vm}"),
    ],
    "microseconds that start again": [
        "micros,VL,VM",
        *(f"{(i - 300) * 1000 % 2**32},{VL[i]},{VM[i]}" for i in range(COUNT)),
    ],
    "labelled figures below": ["time,VL,VM", *CLEAN, "", "Mean,44,33", "Max,55,66"],
    "a remark that names a figure": ["time,VL,VM,remark", *CLEAN[:-2], CLEAN[-2] + ",max", CLEAN[-1]],
    "LVM with headings only": ["X_Value\tVL\tVM\tComment", *rows("{t:.6f},{vl},{vm}", "\t")],
}


@pytest.mark.parametrize("form", TIMED)
def test_it_gives_the_clean_signal(tmp_path, form):
    assert_is_the_signal(selected(saved(tmp_path, TIMED[form])))


NOT_SAMPLES = {
    "figures with no time below": ["time,VL,VM", *CLEAN, "", ",55,66"],
    "counts with no time above": ["time,VL,VM", ",600,600", *CLEAN],
    "figures under labels below": ["Rate: 1000 Hz", "VL,VM", *rows("{vl},{vm}"), "RMS VL,RMS VM", "55,66"],
    "every row twice": ["time,VL,VM", *(line for line in CLEAN for _ in range(2))],
    "a block sent again": ["time,VL,VM", *CLEAN[:300], *CLEAN[250:]],
}


@pytest.mark.parametrize("form", NOT_SAMPLES)
def test_rows_that_are_no_samples_are_left_out_with_a_note(tmp_path, form):
    selection = selected(saved(tmp_path, NOT_SAMPLES[form]))
    assert_is_the_signal(selection)
    assert ["left out" in note.message for note in selection.notes] == [True]


def test_a_still_signal_under_a_coarse_clock_keeps_its_rows(tmp_path):
    lines = ["time,VL,VM", *(f"{i // 2 / 1000},1,2" for i in range(COUNT))]
    assert len(selected(saved(tmp_path, lines)).signal) == COUNT


def test_merged_cells_above_the_headings_give_the_side(tmp_path):
    path = saved(tmp_path, [",Left,,Right,", "time,VL,VM,VL,VM", *rows("{t:.3f},{vm},{vl},{vl},{vm}")])
    assert_is_the_signal(selected(path, side="right"))
    assert "--side" in refusal(path)


def test_a_unit_may_be_joined_to_the_muscle(tmp_path):
    assert_is_the_signal(selected(saved(tmp_path, ["time,VLmV,VMmV", *CLEAN])), unit="mV")


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252", "cp850"]
)
def test_any_encoding_and_line_ending(tmp_path, encoding, ending):
    path = saved(tmp_path, ["time,VL (µV),VM (µV)", *CLEAN], encoding=encoding, ending=ending)
    assert_is_the_signal(selected(path), unit="uV")


@pytest.mark.parametrize(
    ("header", "encoding"),
    [("时间,股外侧肌,股内侧肌", "gbk"), ("時間,外側広筋,内側広筋", "cp932"), ("Время,VL,VM", "cp1251")],
)
def test_names_in_a_national_code_page(tmp_path, header, encoding):
    assert_is_the_signal(selected(saved(tmp_path, [header, *CLEAN], encoding=encoding)))


@pytest.mark.parametrize(
    "header",
    [
        ["time,VL,VM", "s,mV,mV"],
        ["time,VL,VM", "[s],[mV],[mV]"],
        ["time_s,VL_mV,VM_mV"],
        ["Units: mV", "t,VL,VM"],
    ],
)
def test_units_wherever_they_stand(tmp_path, header):
    assert_is_the_signal(selected(saved(tmp_path, [*header, *CLEAN])), unit="mV")


def test_two_units_become_one(tmp_path):
    lines = [f"{i / 1000},{VL[i]},{VM[i] * 1000:.1f}" for i in range(COUNT)]
    assert_is_the_signal(selected(saved(tmp_path, ["time,VL (mV),VM (uV)", *lines])), unit="mV")


@pytest.mark.parametrize("form", ["clean", "time in ms", "clock time in the middle"])
@pytest.mark.parametrize("missing", [[250], range(100, 180), range(5, COUNT - 1, 10)], ids=str)
def test_missing_rows_become_gaps(tmp_path, form, missing):
    header, *lines = TIMED[form]
    kept = [line for index, line in enumerate(lines) if index not in missing]
    assert_is_the_signal(selected(saved(tmp_path, [header, *kept])), missing=missing)


@pytest.mark.parametrize("cell", ["", "NaN", "NA", "#N/A", "1.2.3"])
def test_a_cell_without_a_number_is_a_gap(tmp_path, cell):
    lines = ["time,VL,VM", *CLEAN[:50], f"0.050,{cell},{cell}", *CLEAN[51:]]
    assert_is_the_signal(selected(saved(tmp_path, lines)), missing=[50])


@pytest.mark.parametrize("cell", ["#VALUE!", "about 0"])
def test_a_damaged_first_row_is_taken_for_neither_a_heading_nor_a_remark(tmp_path, cell):
    assert_is_the_signal(selected(saved(tmp_path, ["time,VL,VM", f"{cell},{VL[0]},{VM[0]}", *CLEAN[1:]])))


@pytest.mark.parametrize("end", ["0.6", "0.600,0.1", "0.600,0.1234,", "0.600,0.1234,-0.1"])
def test_a_cut_last_line_is_left_out_with_a_note(tmp_path, end):
    path = tmp_path / "cut"
    path.write_text("\n".join(["time,VL,VM", *rows("{t:.3f},{vl:.4f},{vm:.4f}"), end]))
    chosen = selected(path)
    assert_is_the_signal(chosen)
    assert [note.code for note in chosen.notes] == ["cut_line"]


@pytest.mark.parametrize(
    ("rate_hz", "decimals", "jitter_s"),
    [(2000, 3, 0), (1925.926, 4, 0), (1500, 3, 0), (1000, 2, 0), (1000, 6, 1e-4), (1000, 6, 4e-4)],
)
def test_rounded_or_jittery_timestamps_make_no_gaps(tmp_path, rate_hz, decimals, jitter_s):
    times = np.arange(6000) / rate_hz + np.random.default_rng(1).uniform(-jitter_s, jitter_s, 6000)
    lines = [f"{time:.{decimals}f},{VL[i % COUNT]},{VM[i % COUNT]}" for i, time in enumerate(times)]
    signal = selected(saved(tmp_path, ["time,VL,VM", *lines])).signal
    assert signal.source.sample_rate_hz == pytest.approx(rate_hz, rel=1e-3)
    np.testing.assert_array_equal(signal.vl, np.tile(VL, 10))


def test_clock_time_runs_past_midnight(tmp_path):
    clocks = [f"23:59:59.{700 + i}" if i < 300 else f"00:00:00.{i - 300:03}" for i in range(COUNT)]
    lines = [f"{clock},{vl},{vm}" for clock, vl, vm in zip(clocks, VL, VM, strict=True)]
    assert_is_the_signal(selected(saved(tmp_path, ["time,VL,VM", *lines])))


@pytest.mark.parametrize(
    ("lines", "named", "options"),
    [
        (["VL,VM", *rows("{vl},{vm}")], "--rate", {"rate_hz": 1000}),
        (["time,VL,VM", *rows("{ms},{vl},{vm}")], "--time-unit", {"time_unit": "ms"}),
        (["time,EMG1,EMG2", *CLEAN], "--vl", {"vl": "EMG1", "vm": "2"}),
        (rows("{t:.6f},{vl},{vm}", "\t"), "--vl", {"vl": "1", "vm": "2"}),
        (rows(",{vl},{vm}", "\t"), "--vl", {"vl": "1", "vm": "2", "rate_hz": 1000}),
        (["t,L VL,L VM,R VL,R VM", *rows("{t},{vm},{vl},{vl},{vm}")], "--side", {"side": "right"}),
        (["t,VL,VM,VL", *rows("{t},{vl},{vm},{vm}")], "--vl", {"vl": "1"}),
    ],
)
def test_what_the_file_cannot_say_is_asked_for_by_its_option(tmp_path, lines, named, options):
    path = saved(tmp_path, lines)
    assert named in refusal(path)
    assert_is_the_signal(selected(path, **options))


def test_a_mark_that_may_be_for_thousands_is_not_guessed(tmp_path):
    path = saved(tmp_path, ["VL;VM", *["512;498", "1.023;998"] * 20])
    assert "--decimal" in refusal(path, rate_hz=1000)
    assert selected(path, rate_hz=1000, decimal="comma").signal.vl[1] == 1023


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (bytes(range(256)) * 20, "binary"),
        (b"time,VL,VM\n", "no rows of numbers"),
        (b"%PDF-1.7\n", "PDF"),
        ("\n".join(["t,VL,VM", *CLEAN, *CLEAN]).encode(), "goes back"),
        ("\n".join(["t,VL,VM", *CLEAN, "9999999,1,1\n"]).encode(), "jumps"),
        (
            "\n".join(["t,VL,VM", *CLEAN[:500], *(f"0.{i},err,1" for i in range(500, 600))]).encode(),
            "Line 502",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_is_refused_with_its_cause(tmp_path, content, cause):
    (tmp_path / "bad").write_bytes(content)
    assert cause in refusal(tmp_path / "bad")


@pytest.mark.parametrize(("separator", "mark"), [(",", "."), (";", ",")])
def test_a_long_table_gives_the_same_through_its_faster_parser(tmp_path, monkeypatch, separator, mark):
    monkeypatch.setattr(body, "LONG_TABLE_VALUES", 0)
    monkeypatch.setattr(cursor, "BLOCK_CHARACTERS", 1 << 16)
    parse, outcomes = long_tables.parsed, []
    monkeypatch.setattr(long_tables, "parsed", lambda *given: outcomes.append(got := parse(*given)) or got)
    lines = [f"{i / 1000},{VL[i % COUNT]},{VM[i % COUNT]}" for i in range(150 * COUNT)]
    lines[40_000], lines[80_000] = f"40.0,,{VM[400]}", f",,\n{lines[80_000]}"
    path = saved(tmp_path, [line.replace(",", separator).replace(".", mark) for line in ["t,VL,VM", *lines]])
    expected = np.tile([VL, VM], 150)
    expected[0, 40_000] = np.nan
    signal = selected(path).signal
    np.testing.assert_array_equal([signal.vl, signal.vm], expected)
    assert len(outcomes) > 5
    assert sum(outcome is None for outcome in outcomes) == 1  # the block with the blank row


def test_too_many_columns_are_refused(tmp_path):
    with pytest.raises(TooLarge, match="channels"):
        read(saved(tmp_path, [",".join(["1.5"] * 3000)] * 3))


def test_a_folder_is_one_recording_and_its_other_files_are_reported(tmp_path):
    saved(tmp_path, ["time,value", *rows("{t},{vl}")], "vastus lateralis.csv")
    saved(tmp_path, ["time,value", *rows("{t},{vm}")], "vastus medialis.csv")
    saved(tmp_path, ["Recorded after the warm-up."], "notes.txt")
    chosen = selected(tmp_path)
    assert_is_the_signal(chosen)
    assert "notes.txt" in chosen.notes[0].message


def test_a_slower_channel_is_resampled_without_losing_its_rms(tmp_path):
    for name, rate_hz in (("VL", 2000), ("VM", 1259.259)):
        times = np.arange(round(2 * rate_hz)) / rate_hz
        saved(tmp_path, ["time,value", *(f"{t:.7f},{np.sin(2 * np.pi * 200 * t):.6f}" for t in times)], name)
    signal = selected(tmp_path).signal
    assert signal.source.sample_rate_hz == 2000
    np.testing.assert_allclose(signal.vm[100:-100], signal.vl[100:-100], atol=0.01)
