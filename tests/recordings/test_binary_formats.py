"""Files written by other libraries, and damaged copies of real ones."""

import struct
from contextlib import suppress
from datetime import datetime, timedelta

import edfio
import ezc3d
import h5py
import numpy as np
import openpyxl
import pytest
from nptdms import ChannelObject, TdmsWriter
from pyedflib import highlevel
from scipy.io import savemat

from app.errors import TooLarge, VastusError
from app.recordings import limits
from tests.recordings.samples import (
    COUNT,
    TIME_S,
    VL,
    VM,
    assert_is_the_signal,
    listing,
    read,
    refusal,
    selected,
)
from tests.support.shared import shared

BOTH = np.column_stack((VL, VM))
WAVEFORM = {"wf_increment": 0.001, "unit_string": "mV"}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "recording"


def write_tdms(path, *segments):
    with TdmsWriter(str(path)) as writer:
        for segment in segments:
            writer.write_segment([ChannelObject(*channel) for channel in segment])
    return path


@pytest.mark.parametrize("times", [TIME_S, np.datetime64("2024-03-05T09:30", "us") + np.arange(COUNT) * 1000])
def test_tdms_with_a_time_channel_instead_of_an_interval(path, times):
    write_tdms(path, [("g", "VL", VL, {"wf_increment": 1.0}), ("g", "VM", VM), ("g", "Time", times)])
    assert_is_the_signal(selected(path))


def test_tdms_with_no_timing_asks_for_the_rate(path):
    assert "--rate" in refusal(write_tdms(path, [("g", "VL", VL, {"wf_increment": 1.0}), ("g", "VM", VM)]))


def test_one_of_several_tdms_groups_is_chosen_by_name(path):
    first = [("Trial 1", "VL", VM, WAVEFORM), ("Trial 1", "VM", VL, WAVEFORM)]
    write_tdms(path, first, [("Trial 2", "VL", VL, WAVEFORM), ("Trial 2", "VM", VM, WAVEFORM)])
    assert "--sheet" in refusal(path)
    assert "'Trial 1', 'Trial 2'" in refusal(path, sheet="Trial 3")
    assert_is_the_signal(selected(path, sheet="trial 2"), unit="mV")


def test_a_cut_tdms_file_gives_what_it_has_and_says_so(path):
    segment = [("g", "VL", VL, WAVEFORM), ("g", "VM", VM, WAVEFORM)]
    path.write_bytes(write_tdms(path, segment, segment).read_bytes()[:-1000])
    chosen = selected(path)
    np.testing.assert_array_equal(chosen.signal.vm[:COUNT], VM)
    assert [note.code for note in chosen.notes] == ["cut_file"]


@pytest.mark.parametrize(("suffix", "bits"), [(".edf", 16), (".bdf", 24)])
def test_edf_and_bdf_from_edflib_with_a_slower_angle(path, suffix, bits):
    digital = {"digital_min": -(2 ** (bits - 1)), "digital_max": 2 ** (bits - 1) - 1}
    headers = [
        highlevel.make_signal_header(name, unit, rate, -limit, limit, **digital)
        for name, unit, rate, limit in (("VL", "mV", 300, 2), ("VM", "mV", 300, 2), ("Knee", "deg", 10, 180))
    ]
    highlevel.write_edf(str(path.with_suffix(suffix)), [VL.copy(), VM.copy(), np.full(20, 45.0)], headers)
    chosen = selected(path.with_suffix(suffix))
    assert_is_the_signal(chosen, rate_hz=300, unit="mV", atol=4.1 / 2**bits)
    np.testing.assert_allclose(chosen.signal.angle_deg, 45, atol=0.01)


def edf_bytes(vl, vm):
    signals = [edfio.EdfSignal(values, 100, label=name) for name, values in (("VL", vl), ("VM", vm))]
    return edfio.Edf(signals, annotations=[]).to_bytes()


def test_the_pause_of_a_discontinuous_edf_is_a_gap(path):
    content = edf_bytes(*np.delete(BOTH, range(400, 500), axis=0).T)
    path.write_bytes(content.replace(b"EDF+C", b"EDF+D").replace(b"+4\x14\x14", b"+5\x14\x14"))
    assert_is_the_signal(selected(path), rate_hz=100, missing=range(400, 500), atol=1e-4)


def test_an_edf_that_was_never_closed_is_read_to_its_last_whole_record(path):
    content = edf_bytes(VL, VM)
    path.write_bytes(content[:236] + b"-1      " + content[244:] + b"half a record")
    assert_is_the_signal(selected(path), rate_hz=100, atol=1e-4)


def test_c3d_from_ezc3d_with_a_model_angle(tmp_path):
    file = ezc3d.c3d()
    point, analog = file["parameters"]["POINT"], file["parameters"]["ANALOG"]
    point["RATE"]["value"], point["LABELS"]["value"] = [100], ("RKneeAngles",)
    analog["RATE"]["value"], analog["LABELS"]["value"] = [1000], ("Voltage.VL", "Voltage.VM")
    analog["UNITS"]["value"] = ("V", "V")
    file["data"]["points"], file["data"]["analogs"] = np.full((4, 1, 60), 30.0), BOTH.T[None]
    file.write(str(tmp_path / "walk.c3d"))
    chosen = selected(tmp_path / "walk.c3d")
    assert_is_the_signal(chosen, unit="V", atol=1e-6)
    np.testing.assert_array_equal(chosen.signal.angle_deg, 30)


@pytest.mark.parametrize(
    ("processor", "order"), [(84, "<"), (85, "<"), (86, ">")], ids=["Intel", "DEC", "MIPS"]
)
def test_unsigned_c3d_integers_of_each_processor(path, processor, order):
    def real(value):
        packed = struct.pack(f"{order}f", value * 4 if processor == 85 else value)
        return packed[2:] + packed[:2] if processor == 85 else packed

    def entry(group, name, body):
        return (
            struct.pack("bb", len(name), group)
            + name
            + struct.pack(f"{order}h", len(body) + 3)
            + body
            + b"\0"
        )

    header = (
        b"\2P"
        + struct.pack(f"{order}5H", 0, 2, 1, 1, 0)
        + real(1)
        + struct.pack(f"{order}2H", 3, 2)
        + real(500)
    )
    parameters = (
        bytes((1, 80, 1, processor)) + entry(-1, b"ANALOG", b"") + entry(1, b"SCALE", b"\4\1\1" + real(0.5))
    )
    parameters += entry(1, b"FORMAT", b"\xff\1\10UNSIGNED") + entry(
        1, b"OFFSET", struct.pack(f"{order}3BH", 2, 1, 1, 32768)
    )
    path.write_bytes(
        header.ljust(512, b"\0") + parameters.ljust(512, b"\0") + struct.pack(f"{order}2H", 32778, 32758)
    )
    (channel,) = read(path).channels
    assert (channel.sample_rate_hz, list(channel.values)) == (1000, [5, -5])


NAMES = np.array(["VL", "VM"], object)
MATLAB_LAYOUTS = {
    "a variable for each": {"VL": VL, "VM": VM, "Fs": 1000, "name": "Example"},
    "a time vector": {"t": TIME_S, "VL": VL, "VM": VM},
    "a matrix with labels": {"data": BOTH, "labels": NAMES, "isi": 1, "isi_units": "ms"},
    "a rate in the outer struct": {"trial": {"sampleRate": 1000, "emg": {"VL": VL, "VM": VM}}},
    "a cell for each": {"emg": np.array([VL, VM, None], object)[:2], "muscles": NAMES, "rate": 1000},
    "a struct array": {"emg": [{"label": "VL", "x": VL, "fs": 1000}, {"label": "VM", "x": VM, "fs": 1000}]},
    "EMGworks": {
        "Channels": ["VL: EMG 1", "VM: EMG 2"],
        "Fs": [1000, 1000],
        "Data": BOTH.T,
        "Time": [TIME_S] * 2,
    },
    "Noraxon": {
        "record": {
            f"signal_{number}": {"name": name, "frequency": 1000, "begin_time": 0, "data": values}
            for number, name, values in ((1, "Ultium EMG-VLO RT", VL), (2, "Ultium EMG-VMO RT", VM))
        }
    },
}


@pytest.mark.parametrize("layout", MATLAB_LAYOUTS)
def test_the_usual_layouts_of_a_mat_file(path, layout):
    savemat(path, MATLAB_LAYOUTS[layout], appendmat=False, do_compression=True)
    assert_is_the_signal(selected(path))


def test_a_version_7_3_mat_file(path):
    with h5py.File(path, "w", userblock_size=512) as file:
        file["emg/data"], file["emg/fs"] = BOTH.T, [[1000.0]]
        for name in ("VL", "VM"):
            file[f"#refs#/{name}"] = np.array([[ord(letter)] for letter in name], np.uint16)
            file[f"#refs#/{name}"].attrs["MATLAB_class"] = np.bytes_(b"char")
        file["emg/labels"] = np.array([[file["#refs#/VL"].ref], [file["#refs#/VM"].ref]], h5py.ref_dtype)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    assert_is_the_signal(selected(path))


def test_a_mat_file_with_an_unknown_number_type_does_not_crash_the_process(path):
    savemat(path, {"VL": VL}, appendmat=False)
    doubles, unknown = (struct.pack("<II", kind, VL.nbytes) for kind in (9, 0))
    path.write_bytes(path.read_bytes().replace(doubles, unknown))
    assert "damaged" in refusal(path)


def test_a_mat_file_that_unpacks_past_the_limit_is_refused(path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 10**6)
    savemat(path, {"VL": np.zeros(200_000)}, appendmat=False, do_compression=True)
    with pytest.raises(TooLarge, match="unpacks"):
        read(path)


def write_workbook(path, **sheets):
    workbook = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    workbook.save(path)
    return path


def test_a_workbook_with_a_cover_sheet_a_title_and_clock_times(path):
    start = datetime(2024, 3, 5, 9, 30)  # noqa: DTZ001
    rows = [[None, start + timedelta(milliseconds=i), VL[i], VM[i]] for i in range(COUNT)]
    header = [["Knee study"], [], [None, "Time", "VL", "VM"], [None, None, "mV", "mV"]]
    write_workbook(path, About=[["Age", 61], ["Weight", 70]], Data=header + rows)
    assert_is_the_signal(selected(path), unit="mV")
    assert len(listing(read(path))) == 2


def test_a_sheet_for_each_muscle_with_numbers_kept_as_text(path):
    write_workbook(path, VL=[[str(value).replace(".", ",")] for value in VL], VM=[[value] for value in VM])
    assert_is_the_signal(selected(path, rate_hz=1000))


def test_a_stray_cell_far_away_is_refused_before_memory_is_taken(path):
    workbook = openpyxl.Workbook()
    workbook.active["A1"] = workbook.active["XFD1048576"] = 1
    workbook.save(path)
    with pytest.raises(TooLarge, match="row 1,048,576"):
        read(path)


@pytest.mark.parametrize(
    "name",
    [
        *("exports/trigno.edf", "exports/vicon.xlsx", "exports/gait_french_labels.c3d", "labview/raw1.tdms"),
        *("labview/short.lvm", "layouts/trigno_discover.csv", "layouts/noraxon_record.csv"),
        *("exports/opensignals.txt", "exports/vicon.csv", "exports/delsys_emgworks.csv", "knee/5Nmar.txt"),
    ],
)
def test_a_damaged_file_is_read_or_refused_and_never_crashes(path, name):
    content, random = shared(f"recordings/{name}").read_bytes()[:26_000], np.random.default_rng(3)
    refused = 0
    for _ in range(30):
        damaged = np.frombuffer(content, np.uint8)[: round(len(content) ** random.uniform(0.2, 1.3))].copy()
        damaged[random.integers(0, min(damaged.size, 2000), 3)] = random.integers(0, 256, 3)
        path.write_bytes(damaged.tobytes())
        refused += 1
        with suppress(VastusError):
            read(path)
            refused -= 1
    assert refused
