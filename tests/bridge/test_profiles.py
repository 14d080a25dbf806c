import struct

import pytest

from app.bridge.drivers import driver_for
from app.bridge.layouts import profiled_layout
from app.bridge.options import profile_from_options
from app.bridge.profile import WrongProfile, check_profile, shipped_profiles
from app.wire.stream import Channel

LINES = 'driver = "lines"\nsample_rate_hz = 1000\n'
VL = '[[channels]]\nname = "VL"\ninput = 1\n'
VM = '[[channels]]\nname = "VM"\ninput = 2\n'
ANGLE = '[[channels]]\nname = "angle"\ninput = 3\n'


@pytest.fixture
def profile_of(tmp_path):
    def read(text, encoding="utf-8", **options):
        (file := tmp_path / "device.toml").write_bytes(text.encode(encoding))
        return profile_from_options(str(file), **options)

    return read


def layout_of(profile, own=None):
    native = [own or Channel(name="input")] * len(profile.channels)
    return profiled_layout(profile, native, 1000, "int16", "Board")


@pytest.mark.parametrize("name", shipped_profiles())
def test_each_shipped_profile_has_vl_and_vm_and_suits_its_driver(name):
    profile = profile_from_options(name)
    assert [channel.role for channel in profile.channels[:2]] == ["vl", "vm"]
    assert driver_for("socket://127.0.0.1:1", profile)


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ('driver = "lynes"', "driver: it should be 'vastus'"),
        ("sample_rate = 1000", r"sample_rate: no such key here \(is it sample_rate_hz\?\)"),
        ('driver = "lines"\n' + VL, "sample_rate_hz: the lines driver needs it"),
        ('driver = "bitalino"\nsample_rate_hz = 500\n' + VL, "sample_rate_hz: a BITalino runs at"),
        ("notch_hz = 55", "notch_hz: it should be 50 or 60"),
        (LINES, "channels: the lines driver needs them"),
        (LINES + VL + VM + 'scale = "0,5"', r"channels\[2\].scale: it should be a valid number"),
        (LINES + VL + "scale = nan", r"channels\[1\].scale"),
        (LINES + VL + "scale = 0", r"channels\[1\]: scale must not be 0"),
        (LINES + VL + "sign = -1", r"channels\[1\]: sign is for an angle"),
        (LINES + VL + "rails = [5, 0]", r"channels\[1\]: rails must be"),
        (LINES + '[[channels]]\nname = "VL"', r"channels\[1\].input: this key is required"),
        (LINES + VL + VM.replace("2", "1"), r"channels\[2\].input: 1 is used twice"),
        (LINES + VL + VM + 'role = "vl"', r"channels\[2\].role: only one channel can be vl"),
        (
            'driver = "bitalino"\n' + VM.replace("2", "7"),
            r"channels\[1\].input: the device has inputs 1 to 6",
        ),
        (LINES + VL + "[trigno]\ndata_port = 1", "trigno: this table is for the trigno driver"),
        (LINES + VL + 'unit = "V"\n' + VM + 'unit = "mV"', "channels: VL and VM must have the same unit"),
        (LINES + 'filter = "bandpass"\n' + VL + 'kind = "envelope"', "filter: an envelope needs"),
        (LINES.replace("1000", "20") + 'filter = "bandpass"\n' + VL, "filter: the band-pass needs"),
    ],
    ids=range(19),
)
def test_a_wrong_profile_is_refused_with_the_key_at_fault(profile_of, text, fault):
    with pytest.raises(WrongProfile, match=f" at {fault}"):
        driver_for("COM3", profile_of(text))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("baud = 1\nscale = 0,5", "not valid TOML.*line 2"),
        ("\xff\xd8", "not UTF-8"),
        ("#" * 70_000, "64 KiB"),
        ("", "is empty"),
    ],
    ids=range(4),
)
def test_a_file_that_is_no_profile_is_refused(profile_of, text, words):
    with pytest.raises(WrongProfile, match=words):
        profile_of(text, "latin-1")


def test_an_unknown_name_lists_the_shipped_profiles():
    with pytest.raises(WrongProfile, match="one of ad7606, arduino"):
        profile_from_options("delsys")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_notepads_encodings_are_read(profile_of, encoding):
    profile = profile_of((LINES + VL + 'unit = "µV"').replace("\n", "\r\n"), encoding)
    assert layout_of(profile).channels[0].unit == "uV"


def test_an_angle_is_scaled_then_zeroed_then_turned(profile_of):
    layout = layout_of(profile_of(LINES + ANGLE + "scale = 0.5\noffset = 10\nzero_deg = 180\nsign = -1"))
    assert layout.values(struct.pack("<2h", 340, 160)).tolist() == [[0], [90]]


def test_a_new_unit_without_a_scale_is_refused_and_not_a_thousandfold_error(profile_of):
    with pytest.raises(WrongProfile, match=r"channels\[1\].scale: the device gives VL in V"):
        layout_of(profile_of(VL + 'unit = "mV"'), Channel(name="EMG", role="emg", unit="V"))


def test_a_new_scale_moves_the_devices_rails_with_it(profile_of):
    own = Channel(name="EMG", role="emg", unit="V", rails=(-0.011, 0.011))
    assert layout_of(profile_of(VL + 'unit = "mV"\nscale = 1000'), own).channels[0].rails == (-11, 11)


def test_options_win_over_the_file_and_keep_its_scales():
    profile = profile_from_options("arduino", "VM,skip,VL,angle", sample_rate_hz=500.0)
    assert [(channel.name, channel.input, channel.offset) for channel in profile.channels] == [
        ("VM", 1, -2.5),
        ("VL", 3, -2.5),
        ("angle", 4, None),
    ]
    assert (profile.sample_rate_hz, profile.lines.counter_column) == (500, None)


def test_names_give_roles():
    profile = profile_from_options(None, "vl,VMO,RF,EMG4,shank_pitch,force")
    assert [channel.role for channel in profile.channels] == [
        "vl",
        "vm",
        "emg",
        "emg",
        "shank_pitch",
        "other",
    ]


def test_the_layout_carries_a_profile_that_reads_back_the_same():
    profile = profile_from_options("ad7606")
    assert check_profile(layout_of(profile).profile) == profile
