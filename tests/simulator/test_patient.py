import numpy as np
import pytest
from scipy.signal import welch

from app.simulator.patient import Patient, Traits

ROUND = [("lift", 2000), ("hold", 4000), ("lower", 2000), ("rest", 1000)]
HOLDING = slice(2000, 6000)


def performed(cues, rate_hz=1000, **traits):
    patient = Patient(Traits(**traits), rate_hz)
    return patient.layout.values(patient.perform(cues))


def rms(values):
    return np.sqrt(np.mean(values**2, axis=0))


def test_the_seed_decides_the_signal_and_the_chunks_do_not():
    in_tens = [(cue, 10) for cue, count in ROUND for _ in range(count // 10)]
    assert np.array_equal(performed(ROUND, seed=1), performed(in_tens, seed=1))
    assert not np.array_equal(performed(ROUND, seed=1), performed(ROUND, seed=2))


def test_the_patient_straightens_the_knee_on_cue_and_rests_afterwards():
    values = performed(ROUND, strength_mv=0.4, vm_to_vl=0.5, variability=0)
    assert rms(values[HOLDING, :2]) == pytest.approx([0.4, 0.2], rel=0.1)
    assert values[HOLDING, 2] == pytest.approx(4, abs=1.2)
    assert rms(values[8000:]) == pytest.approx([0.006, 0.006, 88], rel=0.15)


@pytest.mark.parametrize("rate_hz", [1000, 2000])
def test_the_emg_lies_between_20_and_450_hz_and_the_muscles_differ(rate_hz):
    vl, vm, _ = performed([("hold", 20 * rate_hz)], rate_hz).T
    hz, power = welch(vl, rate_hz, nperseg=rate_hz)
    assert power[(hz >= 15) & (hz <= 455)].sum() > 0.995 * power.sum()
    assert 60 < hz[np.searchsorted(power.cumsum(), power.sum() / 2)] < 120
    assert abs(np.corrcoef(vl, vm)[0, 1]) < 0.05


def test_fatigue_lowers_the_mean_frequency():
    rounds = performed(5 * ROUND, fatigue=0.3)[:, 0].reshape(5, -1)
    hz, power = welch(rounds[[0, 4], HOLDING], 1000)
    first_hz, last_hz = power @ hz / power.sum(axis=1)
    assert last_hz < 0.9 * first_hz
