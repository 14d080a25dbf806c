"""Noise with the spectrum of surface EMG."""

import numpy as np
from numpy.typing import NDArray

BAND_HZ = (20.0, 450.0)
FRESH_CORNERS_HZ = (50.0, 110.0)
TIRED_SHARE = (
    0.6  # of the corner frequencies: tired fibres conduct more slowly, which compresses the spectrum
)
KERNEL_S = 0.25
BATCH_SAMPLES = 1024


class MuscleNoise:
    """An endless signal of unit RMS. The same seed gives the same samples, however many are taken at once."""

    def __init__(self, sample_rate_hz: float, seed: np.random.SeedSequence) -> None:
        self._random = np.random.default_rng(seed)
        self._kernels = [_kernel(sample_rate_hz, share) for share in (1.0, TIRED_SHARE)]
        self._likeness = float(self._kernels[0] @ self._kernels[1])
        self._white = self._random.standard_normal(len(self._kernels[0]) - 1)
        self._ready = np.empty((2, 0))  # the same white noise through the fresh and the tired kernel

    def take(self, tiredness: NDArray[np.float64]) -> NDArray[np.float64]:
        """One sample for each value of `tiredness`, which runs from 0 to 1."""
        count = len(tiredness)
        if count > self._ready.shape[1]:
            fresh_count = max(count, BATCH_SAMPLES)
            white = np.concatenate([self._white, self._random.standard_normal(fresh_count)])
            self._white = white[fresh_count:]
            self._ready = np.hstack([self._ready, [np.convolve(white, k, "valid") for k in self._kernels]])
        (fresh, tired), self._ready = self._ready[:, :count], self._ready[:, count:]
        freshness = 1 - tiredness
        power = freshness**2 + tiredness**2 + 2 * self._likeness * freshness * tiredness
        return np.asarray((freshness * fresh + tiredness * tired) / np.sqrt(power))


def _kernel(sample_rate_hz: float, share: float) -> NDArray[np.float64]:
    """A filter of unit energy whose power is f^2 / ((f^2 + low^2)(f^2 + high^2)^2) inside the band."""
    taps = round(KERNEL_S * sample_rate_hz) | 1
    hz = np.fft.rfftfreq(taps, 1 / sample_rate_hz)
    low, high = (corner * share for corner in FRESH_CORNERS_HZ)
    gain = hz / np.sqrt(hz**2 + low**2) / (hz**2 + high**2)
    gain[(hz < BAND_HZ[0]) | (hz > min(BAND_HZ[1], 0.45 * sample_rate_hz))] = 0
    kernel = np.fft.fftshift(np.fft.irfft(gain, taps)) * np.hanning(taps)
    return np.asarray(kernel / np.linalg.norm(kernel))
