import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view
from numpy.testing import assert_allclose, assert_array_equal

from app.emg.inputs import ENVELOPE_S, Processing, RoundSpan, Source
from app.emg.rms import SlidingRms, sliding_rms, window_rms
from app.emg.whole_muscle import WholeMuscle
from tests.emg.signals import direct_rms, emg_noise


def wild(count, seed, missing_share=0.0):
    """Magnitudes from 1e-9 to 1e9, where any subtraction of sums would show."""
    random = np.random.default_rng(seed)
    samples = random.standard_normal(count) * 10.0 ** random.integers(-9, 10, count)
    samples[random.random(count) < missing_share] = np.nan
    return samples


@given(st.integers(0, 400), st.integers(1, 140), st.sampled_from([0, 0.02, 0.5]), st.integers(0, 999))
def test_every_value_equals_the_direct_sum(count, window, missing_share, seed):
    samples = wild(count, seed, missing_share)
    direct = direct_rms(samples, window)
    assert_allclose(sliding_rms(samples, window), direct, rtol=1e-12)
    assert_allclose(window_rms(samples, window), direct[-1] if count else np.nan, rtol=1e-12)


@pytest.mark.parametrize("window", [1, 2, 200, 999, 1000, 1926])
def test_a_long_signal_equals_the_direct_sum_throughout(window):
    samples = emg_noise(110_000)
    windows = sliding_window_view(samples, window)
    rms = sliding_rms(samples, window)
    assert np.isnan(rms[: window - 1]).all()
    assert_allclose(rms[window - 1 :], np.sqrt(np.einsum("ij,ij->i", windows, windows) / window), rtol=1e-12)


@given(
    st.lists(st.integers(0, 150), min_size=1, max_size=12),
    st.integers(1, 140),
    st.sampled_from([1, 2, 16]),
    st.sampled_from([0, 0.005, 0.3]),
)
def test_any_chunking_gives_the_same_bits(sizes, window, channels, missing_share):
    samples = wild(sum(sizes) * channels, window, missing_share).reshape(-1, channels)
    meter = SlidingRms(window, channels)
    chunked = np.concatenate([meter.push(chunk) for chunk in np.split(samples, np.cumsum(sizes)[:-1])])
    assert_array_equal(chunked, np.column_stack([sliding_rms(channel, window) for channel in samples.T]))


def test_it_returns_to_exactly_zero():
    rms = sliding_rms([1, 1e-9, *[0] * 1000], 1000)
    assert_allclose(rms[-3:], [1000**-0.5, 1e-9 * 1000**-0.5, 0], rtol=1e-12)


def test_a_spike_leaves_no_trace_once_it_has_left_the_window():
    samples = 1e-5 * emg_noise(5000)
    samples[1500:1550] = 5000
    assert_allclose(sliding_rms(samples, 1000), direct_rms(samples, 1000), rtol=1e-12)


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf, 1e200])
def test_one_bad_sample_spoils_nothing(bad):
    samples = np.ones(4000)
    samples[500] = bad
    assert_allclose(sliding_rms(samples, 1000)[999:], 1, rtol=1e-12)


def test_it_is_undefined_where_fewer_than_half_are_present():
    samples = np.ones(3000)
    samples[1000:1600] = np.nan
    assert_array_equal(np.flatnonzero(np.isnan(sliding_rms(samples, 1000)[999:])) + 999, range(1500, 2099))


def test_squares_of_16_bit_counts_do_not_overflow():
    assert_allclose(sliding_rms(np.array([222, -222] * 1000, dtype=np.int16), 1000)[999:], 222)


def test_the_samples_are_left_as_they_were():
    samples = emg_noise(3000)
    sliding_rms(samples, 1000)
    assert_array_equal(samples, emg_noise(3000))


def test_a_round_s_envelope_has_the_same_bits_alone_among_others_and_in_one_pass():
    samples, spans = (
        wild(9000, 0, 0.01),
        [RoundSpan(1, 333, 2000), RoundSpan(2, 2000, 4100), RoundSpan(3, 7001, 9500)],
    )
    muscle = WholeMuscle(samples, spans, Source(1000), Processing(), None)
    whole = sliding_rms(samples, round(1000 * ENVELOPE_S))
    for index, (span, track) in enumerate(zip(spans, muscle.tracks(range(3)), strict=True)):
        assert_array_equal(track.envelope, whole[span.start : span.stop])
        assert_array_equal(muscle.track(index).envelope, track.envelope)
        assert track.strongest_rms_before == pytest.approx(
            np.nanmax([0, *direct_rms(samples, 1000)[: span.start]])
        )
