"""The causal band-pass and mains notch, for a signal that arrives in chunks."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from app.emg.inputs import Processing, Samples, Source
from app.emg.rms import LARGEST_SAMPLE, usable
from app.errors import VastusError

BAND_HZ = (20.0, 450.0)
TOP_SHARE_OF_RATE = 0.45
ORDER = 4  # at each edge
NOTCH_QUALITY = 30
LEAST_BANDPASS_RATE_HZ = 100
_LONGEST_PACKET = 128
_SLAB_SAMPLES = 1 << 18


def applicable(processing: Processing, source: Source) -> Processing:
    """The processing that `source` gets. A sensor's own envelope is never filtered."""
    return Processing(window_samples=processing.window_samples) if source.envelope else processing


def load_scipy() -> None:
    """The first filter imports scipy, which takes about a second. A server does that before it serves."""
    import scipy.signal  # noqa: F401


def filtered(samples: Samples, source: Source, processing: Processing) -> Samples:
    """One whole channel through the filter. With no filter, the same array."""
    stream = StreamFilter(source, processing, channels=1)
    if not stream.active:
        return samples
    output = np.empty(len(samples))
    for start in range(0, len(samples), _SLAB_SAMPLES):
        slab = slice(start, start + _SLAB_SAMPLES)
        output[slab] = stream.push(samples[slab, None])[:, 0]
    return output


class StreamFilter:
    """Filters chunks shaped (samples, channels). With no filter set, they pass unchanged.

    Each channel is taken to have always stood at its first value, so an offset causes no transient. Through
    a gap the filter is fed the last value seen, and its output is NaN.
    """

    def __init__(self, source: Source, processing: Processing, channels: int) -> None:
        processing = applicable(processing, source)
        self._design = (source.sample_rate_hz, processing.filter == "bandpass", processing.notch_hz)
        self._sections = _sections(*self._design)
        self.active = len(self._sections) > 0
        self._passes_offset = processing.filter == "none"
        self._state = np.zeros((2 * len(self._sections), channels))
        self._first = np.full(channels, np.nan)
        self._last = np.zeros(channels)  # less `_first`, as is all that the filter is fed

    def push(self, samples: ArrayLike) -> Samples:
        """Every chunking of a signal gives the same output, to the last bit."""
        values = usable(samples)
        if not self.active or not len(values):
            return values
        from scipy.signal import sosfilt

        missing = np.isnan(values)
        first_present = values[missing.argmin(axis=0), np.arange(values.shape[1])]
        self._first = np.where(np.isnan(self._first), first_present, self._first)
        fed = values - self._first
        if missing.any():
            latest = np.maximum.accumulate(np.where(missing, 0, np.arange(1, len(fed) + 1)[:, None]))
            fed = np.take_along_axis(np.vstack((self._last, fed)), latest, axis=0)
        self._last = fed[-1].copy()
        output, state = sosfilt(self._sections, fed, axis=0, zi=self._state.reshape(-1, 2, fed.shape[1]))
        self._state = state.reshape(self._state.shape)
        output[missing] = np.nan
        return np.asarray(output + self._first if self._passes_offset else output)

    def push_packet(self, samples: Samples) -> Samples:
        """`push` for displays: equal to within rounding, and far cheaper for a few dozen samples."""
        count = len(samples)
        if not self.active or not 0 < count <= _LONGEST_PACKET:
            return self.push(samples)
        fed = samples - self._first
        if not np.abs(fed).max() < LARGEST_SAMPLE:
            return self.push(samples)
        stepped: Samples = _step(self._design, count).dot(np.concatenate((fed, self._state)))
        self._state, self._last = stepped[count:], fed[-1]
        return stepped[:count] + self._first if self._passes_offset else stepped[:count]


@lru_cache(maxsize=64)
def _sections(rate_hz: float, bandpass: bool, notch_hz: int | None) -> Samples:
    """Second-order sections, shaped (sections, 6)."""
    sections = np.empty((0, 6))
    if bandpass:
        if rate_hz < LEAST_BANDPASS_RATE_HZ:
            raise VastusError(
                f"The band-pass starts at {BAND_HZ[0]:g} Hz and needs a sample rate of at least "
                f"{LEAST_BANDPASS_RATE_HZ} Hz, but this signal has {rate_hz:g} Hz. Set the filter to none."
            )
        from scipy.signal import butter

        band_hz = (BAND_HZ[0], min(BAND_HZ[1], TOP_SHARE_OF_RATE * rate_hz))
        sections = butter(ORDER, band_hz, "bandpass", fs=rate_hz, output="sos")
    if notch_hz:
        if notch_hz > TOP_SHARE_OF_RATE * rate_hz:
            raise VastusError(
                f"A rate of {rate_hz:g} Hz is too low for a notch at {notch_hz} Hz. Leave the notch out."
            )
        from scipy.signal import iirnotch

        sections = np.vstack((sections, np.concatenate(iirnotch(notch_hz, NOTCH_QUALITY, fs=rate_hz))))
    return sections


@lru_cache(maxsize=256)
def _step(design: tuple[float, bool, int | None], count: int) -> Samples:
    """The filter is linear, so one matrix takes `count` inputs and the state to the outputs and new state."""
    from scipy.signal import sosfilt

    sections = _sections(*design)
    size = count + 2 * len(sections)
    unit = np.eye(size)
    output, state = sosfilt(sections, unit[:count], axis=0, zi=unit[count:].reshape(-1, 2, size))
    return np.vstack((output, state.reshape(-1, size)))
