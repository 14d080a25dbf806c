"""The published measures at every sample, for plots and exports."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from app.emg.filters import filtered
from app.emg.inputs import Processing, RoundSpan, Samples, Signal
from app.emg.rms import sliding_rms


@dataclass(frozen=True, eq=False)
class Curves:
    """As long as the signal, and NaN where undefined.

    `delta_sum` grows only within the rounds. It is NaN until it has a first term.
    """

    vl_rms: Samples
    vm_rms: Samples
    delta: Samples
    delta_sum: Samples


def curves(signal: Signal, spans: Sequence[RoundSpan], processing: Processing) -> Curves:
    window = processing.window(signal.source)
    vl_rms, vm_rms = (
        sliding_rms(filtered(samples, signal.source, processing), window)
        for samples in (signal.vl, signal.vm)
    )
    delta = np.abs(vl_rms - vm_rms)
    counted = np.zeros(len(signal), dtype=bool)
    for span in spans:
        counted[span.start : span.stop] = True
    counted &= ~np.isnan(delta)
    delta_sum = np.where(counted, delta, 0.0)
    np.cumsum(delta_sum, out=delta_sum)
    delta_sum[: counted.argmax() if counted.any() else None] = np.nan
    return Curves(vl_rms, vm_rms, delta, delta_sum)
