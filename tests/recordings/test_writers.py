"""Each export is read back by a library that did not write it, and by our own reader."""

import csv
import io
from dataclasses import replace
from datetime import UTC, datetime

import lvm_read
import nitdms
import numpy as np
import openpyxl
import pyedflib
import pytest

from app.emg.analysis import analyze
from app.emg.inputs import Processing, Signal, Source, even_rounds
from app.errors import VastusError
from app.recordings.recording import Channel
from app.recordings.writers import save_session
from app.recordings.writers.session import Event, SessionExport
from app.recordings.writers.tables import Table, write_csv, write_workbook
from tests.recordings.samples import COUNT, VL, VM, assert_is_the_signal, selected

GAP = range(100, 120)
FORMULA = '=HYPERLINK("x")'
STARTED_AT = datetime(2024, 3, 5, 9, 30, tzinfo=UTC)


def session_at(rate_hz=200.0):
    vl, vm = VL.copy(), VM.copy()
    vl[GAP] = vm[GAP] = np.nan
    signal = Signal(Source(rate_hz, "mV"), vl, vm, np.linspace(90, 0, COUNT))
    result = analyze(signal, even_rounds(rate_hz, 2, 1.5), Processing())
    others = [Channel(FORMULA, np.ones(COUNT), "N")]
    return SessionExport(
        signal, result, others, STARTED_AT, {"notes": FORMULA}, [Event(2.0, None, "Pain, 疼")]
    )


@pytest.fixture
def exported(tmp_path):
    def export(format, session=None):
        save_session(session or session_at(), path := tmp_path / f"session.{format}")
        return path

    return export


@pytest.mark.parametrize("rate_hz", [200.0, 1925.926])
@pytest.mark.parametrize("format", ["csv", "xlsx", "lvm", "tdms", "bdf"])
def test_we_read_back_the_same_signal_with_its_gap(exported, format, rate_hz):
    chosen = selected(exported(format, session_at(rate_hz)))
    assert_is_the_signal(chosen, rate_hz, "mV", GAP, atol=2e-7 if format == "bdf" else 0)
    np.testing.assert_allclose(chosen.signal.angle_deg, np.linspace(90, 0, COUNT), atol=1e-4)


def test_numpy_reads_the_csv_with_its_rms_and_rounds(exported):
    path = exported("csv")
    table = np.genfromtxt(path, delimiter=",", skip_header=1)
    assert next(csv.reader(path.read_text().splitlines())) == [
        *("time_s", "VL (mV)", "VM (mV)", "Knee angle (deg)", f"'{FORMULA} (N)"),
        *("VL RMS (mV)", "VM RMS (mV)", "round"),
    ]
    np.testing.assert_array_equal(table[:, 1], session_at().signal.vl)
    assert table[-1, 5] == pytest.approx(np.sqrt(np.mean(VL[-200:] ** 2)))
    assert list(table[299:301, 7]) == [1, 2]


def test_openpyxl_reads_the_workbook_and_finds_no_formula(exported):
    workbook, session = openpyxl.load_workbook(exported("xlsx")), session_at()
    summary = dict(workbook["Summary"].values)
    assert (summary["notes"], summary["started_at"]) == (FORMULA, STARTED_AT.replace(tzinfo=None))
    assert workbook["Rounds"]["F3"].value == pytest.approx(session.result.rounds[1].vl_rms_max, rel=1e-14)
    np.testing.assert_array_equal(
        np.array(list(workbook["Signal"].values)[1:], float)[:, 2], session.signal.vm
    )
    assert not [cell for sheet in workbook for row in sheet for cell in row if cell.data_type == "f"]


def test_lvm_read_reads_the_lvm(exported):
    path = exported("lvm")
    segment = lvm_read.read(str(path), read_from_pickle=False, dump_file=False)[0]
    assert (segment["Channel names"][1:3], segment["Delta_X"][0]) == (["VL", "VM"], 0.005)
    np.testing.assert_array_equal(segment["data"][:, 1], session_at().signal.vl)
    assert path.read_text("utf-8").count("\tRound ") == 2


def test_nitdms_reads_the_tdms(exported):
    file, session = nitdms.TdmsFile(str(exported("tdms"))), session_at()
    assert (file["Signal"]["VM"].wf_increment, file["Signal"]["VM"].unit_string) == (0.005, "mV")
    np.testing.assert_array_equal(np.asarray(file["Signal"]["VM"].data), session.signal.vm)
    assert list(file["Rounds"]["vl_rms_max"].data) == [each.vl_rms_max for each in session.result.rounds]


def test_edflib_reads_the_bdf_with_the_rounds_as_annotations(exported):
    with pyedflib.EdfReader(str(exported("bdf"))) as file:
        assert (file.filetype, file.getStartdatetime()) == (
            pyedflib.FILETYPE_BDFPLUS,
            STARTED_AT.replace(tzinfo=None),
        )
        assert (file.getLabel(0), file.getPhysicalDimension(0), file.getSampleFrequency(0)) == (
            "VL",
            "mV",
            200,
        )
        np.testing.assert_allclose(file.readSignal(0), np.nan_to_num(session_at().signal.vl), atol=2e-7)
        annotations = {
            text: (onset, length) for onset, length, text in zip(*file.readAnnotations(), strict=True)
        }
    assert (annotations["Round 1"], annotations["Round 2"]) == ((0, 1.5), (1.5, 1.5))
    assert (annotations["BAD_ACQ_SKIP@@VL"], annotations["Pain, 疼"][0]) == ((0.5, 0.1), 2)


@pytest.mark.parametrize("scale", [1e-6, 1e-3, 3e3])
def test_bdf_keeps_its_resolution_in_any_unit(exported, scale):
    session = session_at()
    session = replace(session, signal=Signal(session.signal.source, VL * scale, VM * scale))
    np.testing.assert_allclose(selected(exported("bdf", session)).signal.vl / scale, VL, atol=1e-5)


@pytest.mark.parametrize(
    "text", ["=1+1", "+1", "-2+3", "@SUM(A1)", "{=1+1}", "<r>1</r>", "https://example.org"]
)
def test_text_stays_text(text):
    table, as_csv, as_workbook = Table("T", ["a", "b"], [[text, -1.5]]), io.BytesIO(), io.BytesIO()
    write_csv(table, as_csv)
    write_workbook([table], as_workbook)
    cell = openpyxl.load_workbook(as_workbook).active["A2"]
    assert (cell.value.strip(), cell.data_type, cell.hyperlink) == (text, "s", None)
    assert as_csv.getvalue().decode().splitlines()[1] == "'" * (text[0] in "=+-@") + f"{text},-1.5"


def test_an_unknown_format_writes_nothing(tmp_path):
    with pytest.raises(VastusError, match=r"\.bdf"):
        save_session(session_at(), tmp_path / "session.doc")
    assert not list(tmp_path.iterdir())
