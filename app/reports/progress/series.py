"""Which sessions' amplitudes may share a line, and why the others may not."""

import hashlib
from dataclasses import astuple, dataclass
from typing import Self

from pydantic import BaseModel, Field

from app.emg.inputs import Filter
from app.emg.units import normal_unit, to_microvolts
from app.storage.digests import Digest
from app.therapy.program import Side

VOLTAGE_UNIT = "uV"


class Best(BaseModel):
    value: float
    session_id: str


class Series(BaseModel):
    """One side's sessions that were measured alike."""

    key: str
    side: Side
    unit: str | None = Field(description="Of its points and bests: `uV` for every voltage.")
    label: str = Field(description="The device and the processing, in words.")
    reason: str | None = Field(description="Why it is not joined to the side's series before it.")
    caution: str | None = Field(description="What the joining of its own points takes on trust.")
    sessions: int
    vl_best: Best
    vm_best: Best


@dataclass(frozen=True)
class Setup:
    """All that changes an amplitude and is on record. Sessions with equal setups share a line."""

    side: Side
    device: str
    unit: str | None
    filter: Filter
    notch_hz: int | None
    window_s: float
    rate_hz: float
    analysis_version: str
    # Without volts the gain is unknown: it is taken to hold for one station, and for no two files.
    gain_of: str | None

    @classmethod
    def of(cls, side: Side, device: str, digest: Digest, source_id: str) -> Self:
        """`source_id` is the station's, or the session's own if it came from a file."""
        in_volts = to_microvolts(digest.unit) is not None
        return cls(
            side,
            device,
            VOLTAGE_UNIT if in_volts else normal_unit(digest.unit),
            digest.filter,
            digest.notch_hz,
            # Rounded, because a rate that is worked out from a file's time column is never exact.
            float(f"{digest.window_samples / digest.sample_rate_hz:.2g}"),
            float(f"{digest.sample_rate_hz:.3g}"),
            digest.analysis_version,
            None if in_volts else source_id,
        )

    @property
    def key(self) -> str:
        return f"{self.side}-{hashlib.sha256(ascii(astuple(self)).encode()).hexdigest()[:12]}"

    @property
    def label(self) -> str:
        return ", ".join(self._words().values())

    def reason_after(self, earlier: Self) -> str:
        then = earlier._words()
        changes = [
            f"{now} instead of {then[part]}" for part, now in self._words().items() if now != then[part]
        ]
        if changes:
            return f"Measured differently: {'; '.join(changes)}."
        return "It is not in volts and comes from another station or file, so the gain may differ."

    def caution(self, sessions: int) -> str | None:
        if sessions > 1 and self.gain_of:
            return (
                "These amplitudes are not in volts. They compare only if the station's gain was left alone."
            )
        if sessions > 1 and not self.device:
            return "These recordings name no device. They compare only if it was the same one."
        return None

    def _words(self) -> dict[str, str]:
        band = "band-pass filter" if self.filter == "bandpass" else "no band-pass filter"
        return {
            "device": self.device or "an unnamed device",
            "unit": "volts" if self.unit == VOLTAGE_UNIT else self.unit or "an unknown unit",
            "rate": f"{self.rate_hz:g} Hz",
            "filter": f"{band} with a {self.notch_hz} Hz notch" if self.notch_hz else band,
            "window": f"{self.window_s:g} s window",
            "version": f"analysis {self.analysis_version}",
        }
