import numpy as np
import pandas as pd
import pingouin
import pytest
from scipy import signal, stats

from app.emg.agreement.alignment import aligned, delay_samples
from app.emg.agreement.figures import agreement


def bursts(seed, seconds=20, rate_hz=1000):
    """Band-limited noise under an envelope that is the same for every seed: four unequal contractions."""
    times = np.arange(seconds * rate_hz) / rate_hz
    level = 0.05 + sum(
        peak * np.exp(-((times - at) ** 2)) for at, peak in ((3, 1), (7, 0.7), (12, 1.2), (16, 0.9))
    )
    band = signal.butter(4, (20, 200), "bandpass", fs=rate_hz, output="sos")
    return level * signal.sosfilt(band, np.random.default_rng(seed).normal(size=times.size))


@pytest.mark.filterwarnings("ignore:The inplace keyword")  # pingouin's use of pandas
@pytest.mark.parametrize(("count", "gain", "offset"), [(12, 1, 0), (40, 0.7, 1.5), (300, -0.4, 0.2)])
def test_the_figures_are_those_of_pingouin_and_scipy(count, gain, offset):
    random = np.random.default_rng(count)
    a = random.normal(3, 1, count)
    b = gain * a + offset + random.normal(0, 0.5, count)
    long = pd.DataFrame(
        {"pair": [*range(count)] * 2, "system": ["A"] * count + ["B"] * count, "value": [*a, *b]}
    )
    theirs = pingouin.intraclass_corr(long, "pair", "system", "value").iloc[1]

    ours = agreement(a, b)

    assert ours.icc == pytest.approx(theirs["ICC"], rel=1e-10)
    assert [ours.icc_ci95_low, ours.icc_ci95_high] == pytest.approx(theirs["CI95"], abs=0.0051)
    assert ours.pearson_r == pytest.approx(stats.pearsonr(a, b).statistic)
    assert (ours.mean_difference, ours.sd_difference) == pytest.approx(
        (stats.tmean(b - a), stats.tstd(b - a))
    )
    assert ours.rms_difference == pytest.approx(np.linalg.norm(b - a) / count**0.5)
    assert ours.mav_difference == pytest.approx(np.linalg.norm(b - a, 1) / count)


def test_an_offset_lowers_the_icc_but_not_r():
    a = np.arange(10.0)
    found = agreement(a, a + 5)
    # With no error term, the ICC is the subjects' variance over that plus half the squared offset.
    assert (found.pearson_r, found.icc) == pytest.approx((1, a.var(ddof=1) / (a.var(ddof=1) + 12.5)))


def test_what_is_undefined_is_none():
    flat = agreement(np.zeros(9), np.zeros(9))
    assert (flat.pearson_r, flat.icc, flat.mean_difference) == (None, None, 0)
    assert agreement(np.array([1, 2, np.nan, 4]), np.array([1, 2, 3, np.nan])) is None


@pytest.mark.parametrize("delay", [0, 137, -2500, 4100])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_shared_waveform_is_aligned_to_the_sample(delay, sign):
    whole = np.concatenate((bursts(9, 5) / 20, bursts(1), bursts(8, 5) / 20))
    a, b = whole[5000:25000], sign * whole[5000 - delay : 23000 - delay] + 2.5
    assert delay_samples([(a, b)], 1000) == delay


def test_a_delay_of_half_a_sample_is_found_and_taken_out():
    fine = bursts(1, rate_hz=2000)
    a, b = fine[101::2], fine[::2]
    delay = delay_samples([(a, b)], 1000)
    assert delay == pytest.approx(50.5, abs=0.03)
    assert agreement(*aligned(a, b, delay)).icc > 0.999


def test_separate_electrodes_are_aligned_by_the_envelope():
    assert delay_samples([(bursts(1)[1500:], bursts(2))], 1000) == pytest.approx(1500, abs=60)
