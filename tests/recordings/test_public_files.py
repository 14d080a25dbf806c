"""Every public recording, against its documentation and against readers that share no code with ours."""

import ezc3d
import lvm_read
import numpy as np
import openpyxl
import pytest

from tests.recordings.samples import listing, read, refusal, selected
from tests.support.shared import shared

# The format, the number of channels, and the first channel's name, unit, rate and samples.
FILES = {
    "exports/delsys_emgworks.csv": ("emgworks", 14, "Mini sensor 10: EMG 10", "V", 1259.259, 2519),
    "exports/gait_french_labels.c3d": ("c3d", 28, "F1X", "N", 1000, 4870),
    "exports/gbk_header.asc": ("table", 8, "右股直肌", None, None, 3000),
    "exports/isometric_five_sheets.xlsx": ("workbook", 20, "Channel 1 (DNM)", None, None, 20001),
    "exports/opensignals.txt": ("opensignals", 3, "CH1", "counts", 1000, 6000),
    "exports/struct.mat": ("mat", 1, "R GASTROCNEMIUS MEDIAL HEAD", None, 2000, 121000),
    "exports/trigno.edf": ("edf", 14, "Mini sensor 10: (EMG sensor)", "mV", 1259, 3777),
    "exports/vicon.csv": ("vicon", 38, "1", "V", 2000, 11600),
    "exports/vicon.xlsx": ("workbook", 2, "A", "V", 2000, 994),
    "knee/10Asen.txt": ("biometrics", 6, "Recto femoral", "mV", 1000, 19740),
    "knee/5Nmar.txt": ("biometrics", 5, "RF", "mV", 1000, 6563),
    "knee/hum_and_clipping.csv": ("biometrics", 14, "LGM", "counts", None, 9231),
    "knee/sprint_vl_vm.c3d": ("c3d", 60, "Fx1", "N", 1500, 1944),
    "knee/walk_vl_vm.csv": ("table", 13, "ME", None, 1000, 7618),
    "labview/accelerometers.tdms": ("tdms", 8, "TP_ACC_LAT19_315deg_X", "g", 30, 18000),
    "labview/big_endian.tdms": ("tdms", 2, "Amplitude sweep", None, 1000, 3500),
    "labview/raw1.tdms": ("tdms", 7, "First  Channel", "V", 50000, 2000),
    "labview/long_single_header_multi_ch.lvm": ("lvm", 3, "F", "g", 1 / 0.000977, 16384),
    "labview/multi_time_column.lvm": ("lvm", 2, "Voltage", "V", 51200, 3),
    "labview/no_decimal_separator.lvm": ("lvm", 3, "ax", "g", 4000, 4),
    "labview/short.lvm": ("lvm", 2, "Excitation (Trigger)", "Newtons", 25600, 10),
    "labview/with_comments.lvm": ("lvm", 3, "Pressão ABS. (MPa)", "MPa", None, 9),
    "labview/with_empty_fields.lvm": ("lvm", 7, "Dev0/Ai0", None, 1000, 7),
}


def recording(name):
    return shared(f"recordings/{name}")


def table_of(name, **options):
    return np.column_stack([channel.values for channel in read(recording(name), **options).channels])


@pytest.mark.parametrize("name", FILES)
def test_it_opens_with_the_right_names_rates_and_units(name):
    found = read(recording(name))
    assert (found.format, len(found.channels), *listing(found)[0]) == pytest.approx(FILES[name])
    assert len({channel.name for channel in found.channels}) == len(found.channels)


@pytest.mark.parametrize(
    ("names", "unit"),
    [
        (["comma_separated.lvm"], "uV"),
        (["decimal_comma.lvm"], "uV"),
        (["noraxon_record.csv"], "uV"),
        (["noraxon_signal_VM.csv", "noraxon_signal_VL.csv"], "uV"),
        (["trigno_discover.csv"], "mV"),
        (["two_segments.tdms"], "uV"),
    ],
)
def test_each_layout_gives_the_samples_that_it_was_made_from(names, unit):
    vm, vl = np.loadtxt(recording("knee/walk_vl_vm.csv"), delimiter=",", skiprows=1, usecols=(5, 6))[:3000].T
    signal = selected([recording(f"layouts/{name}") for name in names]).signal
    assert (signal.source.sample_rate_hz, signal.source.unit) == (1000, unit)
    np.testing.assert_allclose(
        np.array([signal.vl, signal.vm]) * (1000 if unit == "mV" else 1), [vl, vm], 1e-12
    )


@pytest.mark.parametrize("name", ["knee/sprint_vl_vm.c3d", "exports/gait_french_labels.c3d"])
def test_c3d_values_are_those_of_ezc3d(name):
    np.testing.assert_allclose(table_of(name), ezc3d.c3d(str(recording(name)))["data"]["analogs"][0].T, 1e-6)


@pytest.mark.parametrize(
    ("name", "columns"), [("short", slice(None)), ("no_decimal_separator", slice(1, None, 2))]
)
def test_lvm_values_are_those_of_lvm_read(name, columns):
    theirs = lvm_read.read(str(recording(f"labview/{name}.lvm")), read_from_pickle=False, dump_file=False)
    np.testing.assert_array_equal(table_of(f"labview/{name}.lvm"), theirs[0]["data"][:, columns])


def test_workbook_values_are_those_of_openpyxl():
    sheet = openpyxl.load_workbook(recording("exports/vicon.xlsx")).active
    np.testing.assert_array_equal(table_of("exports/vicon.xlsx"), np.array(list(sheet.values)[5:])[:, 2:])


@pytest.mark.parametrize(
    ("name", "how"),
    [
        ("exports/vicon.csv", {"delimiter": ",", "skiprows": 5, "usecols": range(2, 40)}),
        ("exports/opensignals.txt", {"usecols": (2, 3, 4)}),
        ("exports/gbk_header.asc", {"skiprows": 1, "encoding": "gbk"}),
        ("knee/3Nsen.txt", {"skiprows": 7}),
    ],
)
def test_text_values_are_those_of_numpy(name, how):
    np.testing.assert_array_equal(table_of(name), np.loadtxt(recording(name), **how))


def test_emgworks_channels_keep_their_own_rates():
    name = "exports/delsys_emgworks.csv"
    theirs = np.genfromtxt(recording(name), delimiter=",", skip_header=18, encoding="utf-8")
    emg, acceleration = read(recording(name)).channels[:2]
    assert (acceleration.unit, acceleration.sample_rate_hz) == ("g", 148.1481)
    np.testing.assert_array_equal(emg.values, theirs[:, 1])
    np.testing.assert_array_equal(acceleration.values, theirs[:297, 3])


def test_a_muscle_is_found_by_its_c3d_description():
    chosen = selected(recording("exports/gait_french_labels.c3d"), vm="rectus", side="right")
    assert (chosen.vl.name, chosen.vm.name) == ("RVAS", "RREC")


def test_rectus_femoris_never_stands_in_for_vl_unasked():
    assert "--vl" in refusal(recording("knee/5Nsen.txt"))


def test_with_both_legs_the_side_decides_and_a_missing_rate_is_asked_for():
    path = recording("knee/hum_and_clipping.csv")
    assert "--side" in refusal(path)
    assert "--rate" in refusal(path, side="left")
    chosen = selected(path, side="right", rate_hz=1000)
    assert (chosen.vl.name, chosen.vm.name) == ("RVL", "RVM")


def test_opensignals_counts_convert_to_millivolts_when_asked():
    signal = selected(recording("exports/opensignals.txt"), vl="CH1", vm="CH2", unit="mV").signal
    assert signal.vl[0] == pytest.approx((32816 / 2**16 - 0.5) * 3)
    assert signal.source.vl_rails == pytest.approx((-1.5, 1.5), abs=1e-4)
