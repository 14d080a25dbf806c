"""Turns faults into warnings that say what to do."""

from collections.abc import Iterable, Iterator
from typing import get_args

from numpy.typing import ArrayLike

from app.emg.faults import Fault, channel_faults, identical
from app.emg.inputs import Processing, Rails, Samples, Signal, Source
from app.emg.result import MUSCLES, Muscle, SignalWarning, WarningCode
from app.emg.rms import usable

LEAST_RAW_RATE_HZ = 800
RATE_TOLERANCE = 0.02
_MOST_ROUND_RANGES = 6

Finding = tuple[Muscle | None, Fault]

_ADVICE: dict[WarningCode, str] = {
    "flat": "{name} shows no signal{where}. Check that its sensor is on and its lead is plugged in.",
    "clipping": "{name} hits the limit of the amplifier{where}. "
    "Press the {name} electrode down, and lower the gain if it goes on.",
    "dc_offset": "{name} is not centred on zero{where}, which inflates its RMS and hides imbalance. "
    "Turn on the band-pass filter.",
    "mains_hum": "{name} picks up {mains_hz} Hz mains hum{where}. Press the {name} and reference electrodes "
    "down and move the leads away from power cables, or turn on the {mains_hz} Hz notch.",
    "motion_artefact": "{name} jumps or drifts{where}, as when an electrode or lead moves. "
    "Press the {name} electrode down and tape its lead to the thigh.",
    "missing_samples": "Samples of {name} are missing{where}. Check the device's cable or wireless link.",
    "identical_channels": "VL and VM carry the same signal{where}. "
    "Check that each muscle has its own sensor and channel.",
    "carry_over": "The {name} maximum{where} comes from effort just before the round began. "
    "Ask the patient to relax before each new round.",
}


def check_signal(signal: Signal, processing: Processing | None = None) -> list[SignalWarning]:
    """The electrode check: a few seconds of raw signal, at rest or not. No warning means that all is good."""
    findings = pair_findings(
        usable(signal.vl), usable(signal.vm), signal.source, processing or Processing(), at_rest=True
    )
    return [warning(*finding) for finding in findings] + list(source_warnings(signal.source))


def check_channel(
    samples: ArrayLike,
    source: Source,
    rails: Rails | None = None,
    processing: Processing | None = None,
    name: str = "EMG",
) -> list[SignalWarning]:
    """The same check for any one channel, called `name` in the messages. Give it 2 s or more if you can."""
    faults = channel_faults(usable(samples), source, rails, processing or Processing(), at_rest=True)
    return [warning(None, fault, name=name) for fault in faults]


def pair_findings(
    vl: Samples,
    vm: Samples,
    source: Source,
    processing: Processing,
    *,
    at_rest: bool = False,
    strongest_rms: tuple[float, float] = (0.0, 0.0),
) -> list[Finding]:
    channels = zip(MUSCLES, (vl, vm), (source.vl_rails, source.vm_rails), strongest_rms, strict=True)
    findings: list[Finding] = [
        (muscle, fault)
        for muscle, samples, rails, strongest in channels
        for fault in channel_faults(
            samples, source, rails, processing, at_rest=at_rest, strongest_rms=strongest
        )
    ]
    if identical(vl, vm):
        findings.append((None, Fault("identical_channels")))
    return findings


def warning(
    muscle: Muscle | None, fault: Fault, rounds: Iterable[int] = (), name: str | None = None
) -> SignalWarning:
    numbers = sorted(set(rounds))
    where = f" in {named_rounds(numbers)}" if numbers else ""
    message = _ADVICE[fault.code].format(name=name or muscle, where=where, mains_hz=fault.mains_hz)
    return SignalWarning(fault.code, muscle, message, numbers, quality=fault.code != "carry_over")


def merged_warnings(findings: Iterable[tuple[int | None, Finding]]) -> list[SignalWarning]:
    """One warning per code and muscle, naming all its rounds, the gravest first."""
    merged: dict[tuple[int, str], tuple[Finding, list[int]]] = {}
    for number, (muscle, fault) in findings:
        key = (get_args(WarningCode).index(fault.code), muscle or "")
        _, rounds = merged.setdefault(key, ((muscle, fault), []))
        if number is not None:
            rounds.append(number)
    return [warning(*finding, rounds) for _, (finding, rounds) in sorted(merged.items())]


def source_warnings(source: Source) -> Iterator[SignalWarning]:
    rate_hz, measured_hz = source.sample_rate_hz, source.measured_rate_hz
    if rate_hz < LEAST_RAW_RATE_HZ and not source.envelope:
        message = (
            f"At {rate_hz:g} Hz part of the EMG is lost, and fatigue is not measured. "
            "Record at 1000 Hz or more, or mark the channels as envelopes if they are."
        )
        yield SignalWarning("low_sample_rate", None, message, [], quality=True)
    if measured_hz and abs(measured_hz - rate_hz) > RATE_TOLERANCE * rate_hz:
        message = (
            f"The device sends {measured_hz:.0f} samples a second but declares {rate_hz:g}, so times and "
            "frequencies are off. Correct the rate in its profile or firmware."
        )
        yield SignalWarning("rate_mismatch", None, message, [], quality=True)


def named_rounds(numbers: list[int]) -> str:
    """Ascending numbers in words: `round 2`, `rounds 1, 2 and 4 to 9`, or only a count if they are many."""
    if len(numbers) == 1:
        return f"round {numbers[0]}"
    ranges: list[list[int]] = []
    for number in numbers:
        if ranges and ranges[-1][-1] == number - 1:
            ranges[-1].append(number)
        else:
            ranges.append([number])
    if len(ranges) > _MOST_ROUND_RANGES:
        return f"{len(numbers)} rounds"
    *others, last = [
        name for run in ranges for name in ([f"{run[0]} to {run[-1]}"] if len(run) > 2 else map(str, run))
    ]
    return f"rounds {', '.join(others)} and {last}" if others else f"rounds {last}"
