"""A session's curves, reduced to the least and greatest value per column so that no peak is lost."""

import math
from typing import Annotated

import numpy as np
from pydantic import BaseModel, Field

from app.emg.curves import curves
from app.emg.inputs import Samples, sample_at
from app.storage.plans import SessionPlan
from app.storage.signals import StoredSignal


class Band(BaseModel):
    """Null where nothing is defined."""

    min: list[float | None]
    max: list[float | None]


class ChannelBand(Band):
    name: str
    unit: str | None


class RoundTimes(BaseModel):
    round: int
    start_s: float
    end_s: float


class Traces(BaseModel):
    sample_rate_hz: float
    unit: str | None
    duration_s: Annotated[float, Field(description="Of the whole signal.")]
    samples_per_column: Annotated[int, Field(description="At 1, `min` and `max` are the samples themselves.")]
    time_s: Annotated[list[float], Field(description="Of each column's first sample; sample i has i / rate.")]
    vl: Band
    vm: Band
    vl_rms: Band
    vm_rms: Band
    delta: Band
    delta_sum: Band
    angle_deg: Band | None
    other_channels: list[ChannelBand]
    rounds: list[RoundTimes]


def traces_json(plan: SessionPlan, stored: StoredSignal, start_s: float, end_s: float, points: int) -> str:
    """Heavy: call it in a worker process. The samples from `start_s` to `end_s`, and one more on each side."""
    layout, rate_hz = stored.layout, stored.layout.sample_rate_hz
    values = stored.values()
    signal = stored.signal(values)
    measures = curves(signal, plan.timeline.spans, plan.processing)
    start, stop = max(sample_at(start_s, rate_hz) - 1, 0), min(sample_at(end_s, rate_hz) + 1, stored.samples)
    step = max(math.ceil((stop - start) / points), 1)
    firsts = np.arange(start, stop, step)

    def band(series: Samples) -> dict[str, list[float | None]]:
        if not len(firsts):
            return {"min": [], "max": []}
        # NaN becomes null in the JSON.
        ends = {"min": np.fmin, "max": np.fmax}
        return {name: end.reduceat(series[:stop], firsts).tolist() for name, end in ends.items()}

    series = {"vl": signal.vl, "vm": signal.vm, **vars(measures)}
    return Traces.model_validate(
        {
            "sample_rate_hz": rate_hz,
            "unit": signal.source.unit,
            "duration_s": stored.samples / rate_hz,
            "samples_per_column": step,
            "time_s": ((firsts + 1) / rate_hz).tolist(),
            **{name: band(each) for name, each in series.items()},
            "angle_deg": None if signal.angle_deg is None else band(signal.angle_deg),
            "other_channels": [
                {"name": channel.name, "unit": channel.unit, **band(values[:, column])}
                for column, channel in enumerate(layout.channels)
                if channel.role not in ("vl", "vm", "angle")
            ],
            "rounds": [
                {"round": span.number, "start_s": span.start / rate_hz, "end_s": span.stop / rate_hz}
                for span in plan.timeline.spans
                if span.start < stored.samples
            ],
        }
    ).model_dump_json()
