import numpy as np
import pytest

from app.recordings.muscles import is_knee_angle, muscle_of, side_of
from tests.recordings.samples import COUNT, rows, saved, selected


@pytest.mark.parametrize(
    ("name", "muscle", "side"),
    [
        ("VMO", "VM", None),
        ("VLO RT", "VL", "right"),
        ("Vastus Lat. RT", "VL", "right"),
        ("Vasto Medial", "VM", None),
        ("LVL", "VL", "left"),
        ("emg_vm_l", "VM", "left"),
        ("RightVastusLateralis", "VL", "right"),
        ("L Vaste Int", "VM", "left"),
        ("R VASTUS MEDIALIS: EMG 3", "VM", "right"),
        ("Noraxon Ultium.VMO LT", "VM", "left"),
        ("Vastus L", "VL", None),
        ("左股内侧肌", "VM", "left"),
        ("Vastus intermedius", None, None),
        ("R VASTUS LATERALIS: ACC.X 1", None, "right"),
        ("VL-VM", None, None),
        ("Gluteus medius", None, None),
        ("Valve", None, None),
    ],
)
def test_muscles_and_sides_are_known_by_their_usual_names(name, muscle, side):
    assert (muscle_of(name), side_of(name)) == (muscle, side)


def test_only_the_flexion_of_the_knee_is_the_angle():
    names = ["Knee angle", "FX", "LKneeAngles X", "LKneeAngles Y", "Hip angle", "Knee angle velocity"]
    assert [name for name in names if is_knee_angle(name, "deg")] == names[:3]


def test_the_raw_channel_goes_before_its_rms(tmp_path):
    chosen = selected(saved(tmp_path, ["t,VL RMS,VM RMS,VL,VM", *rows("{t},1,1,{vl},{vm}")]))
    assert (chosen.vl.name, chosen.vm.name) == ("VL", "VM")


@pytest.mark.parametrize(
    ("offset", "sign", "convention"), [(0, 1, None), (0, -1, None), (180, -1, None), (90, -1, "raised")]
)
def test_an_angle_becomes_clinical_flexion(tmp_path, offset, sign, convention):
    flexion = np.linspace(90, 2, COUNT)
    lines = [
        f"{line},{offset + sign * deg}" for line, deg in zip(rows("{t},{vl},{vm}"), flexion, strict=True)
    ]
    signal = selected(saved(tmp_path, ["t,VL,VM,Knee (deg)", *lines]), angle_convention=convention).signal
    np.testing.assert_allclose(signal.angle_deg, flexion)
