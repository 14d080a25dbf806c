"""Two recordings, at one rate and in one unit, compared channel by channel."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from app.emg.agreement.alignment import Pair, aligned, delay_samples
from app.emg.agreement.figures import FEWEST_PAIRS, Agreement, agreement
from app.emg.inputs import ENVELOPE_S, RoundSpan, Samples
from app.emg.rms import sliding_rms
from app.emg.series import largest
from app.errors import VastusError

UNLIKE_R = 0.5


@dataclass(frozen=True)
class RoundMaxima:
    round: int
    a_rms_max: float | None
    b_rms_max: float | None


@dataclass(frozen=True)
class ChannelAgreement:
    """`samples` compares the values themselves, and `envelope` their RMS in successive windows of 0.2 s."""

    name: str
    samples: Agreement | None
    envelope: Agreement | None
    rounds: list[RoundMaxima]


@dataclass(frozen=True)
class Comparison:
    """`delay_s` is how much later things happen in B. Rounds count from the start of A."""

    sample_rate_hz: float
    unit: str | None
    delay_s: float
    overlap_s: float
    channels: list[ChannelAgreement]
    warnings: list[str]


def compare(
    pairs: Mapping[str, Pair],
    rate_hz: float,
    unit: str | None,
    spans: Sequence[RoundSpan],
    delay_s: float | None = None,
) -> tuple[Comparison, dict[str, Pair]]:
    """The figures, and the pairs as they were laid over each other, both missing where either is."""
    delay = delay_samples(list(pairs.values()), rate_hz) if delay_s is None else round(delay_s * rate_hz, 6)
    if delay is None:
        raise VastusError(
            "One recording is flat, so they cannot be aligned. Check its channels, or give --delay."
        )
    laid = {}
    for name, pair in pairs.items():
        a, b = aligned(*pair, delay)
        laid[name] = (np.where(np.isnan(b), np.nan, a), np.where(np.isnan(a), np.nan, b))
    overlap = max(int((~np.isnan(a)).sum()) for a, _ in laid.values())
    if overlap < FEWEST_PAIRS:
        raise VastusError(
            "The recordings have too little in common to compare. Check their length and --delay."
        )
    channels = [channel_agreement(name, a, b, rate_hz, spans) for name, (a, b) in laid.items()]
    warnings = [warning for channel in channels for warning in doubts(channel, *laid[channel.name])]
    return Comparison(rate_hz, unit, delay / rate_hz, overlap / rate_hz, channels, warnings), laid


def channel_agreement(
    name: str, a: Samples, b: Samples, rate_hz: float, spans: Sequence[RoundSpan]
) -> ChannelAgreement:
    curves = [sliding_rms(each, max(1, round(rate_hz))) for each in (a, b)]
    rounds = [
        RoundMaxima(span.number, *(largest(curve[span.start : span.stop]) for curve in curves))
        for span in spans
        if span.start < a.size
    ]
    return ChannelAgreement(name, agreement(a, b), agreement(levels(a, rate_hz), levels(b, rate_hz)), rounds)


def levels(values: Samples, rate_hz: float) -> Samples:
    """The RMS of successive windows that share no sample."""
    window = max(1, round(ENVELOPE_S * rate_hz))
    return sliding_rms(values, window)[window - 1 :: window]


def doubts(channel: ChannelAgreement, a: Samples, b: Samples) -> Iterator[str]:
    waveform_r, envelope_r = (
        each.pearson_r if each else None for each in (channel.samples, channel.envelope)
    )
    if waveform_r is None or envelope_r is None:
        return
    if waveform_r < -UNLIKE_R:
        yield f"{channel.name} has the opposite sign in B: its leads are swapped. The RMS is not affected."
    elif waveform_r < UNLIKE_R <= envelope_r:
        yield (
            f"{channel.name} has the same activity but not the same waveform, as with separate electrodes or "
            "clocks that drift apart. Judge it by the envelope."
        )
    elif waveform_r < UNLIKE_R:
        yield f"{channel.name} is not alike in the two. Check that they hold the same movement and muscle."
    gain = float(np.nanstd(b) / np.nanstd(a))
    if not 0.2 < gain < 5:
        yield f"{channel.name} is {gain:.3g} times as large in B. Check the units and the amplifier's gain."
