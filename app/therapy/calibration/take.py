"""One recorded step of a calibration, and what every mode asks of rest and effort."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from app.errors import VastusError
from app.therapy.cpm.effort import effort_levels, effort_samples
from app.wire.stream import Layout

# The 200 ms RMS of steady noise scatters by about 7%. Its highest value in hours lies some 15% above its
# highest in a few seconds, so a threshold must clear the highest resting level by more than that.
REST_MARGIN = 1.2
# Below this ratio of effort to rest, the scatter of the level would steer the machine.
LEAST_CONTRAST = 1.5
LEAST_TAKE_S = 0.5


class Unusable(VastusError):
    """A calibration that must not drive a machine."""


@dataclass(frozen=True, eq=False)
class Take:
    """Per sample: the filtered EMG, its level as the bridge measures it, and the knee. NaN is missing."""

    rate_hz: float
    samples: NDArray[np.float64]
    levels: NDArray[np.float64]
    angle_deg: NDArray[np.float64] | None = None

    @classmethod
    def of(
        cls,
        layout: Layout,
        channel: str,
        values: NDArray[np.float64],
        angle_deg: NDArray[np.float64] | None = None,
    ) -> Self:
        """From a stream's (samples, channels) values, by the code that the bridge runs."""
        samples, levels = effort_samples(layout, channel, values), effort_levels(layout, channel, values)
        return cls(layout.sample_rate_hz, samples, levels, angle_deg)

    def __getitem__(self, part: slice | NDArray[np.bool_]) -> "Take":
        angle_deg = None if self.angle_deg is None else self.angle_deg[part]
        return Take(self.rate_hz, self.samples[part], self.levels[part], angle_deg)

    def known_levels(self, step: str) -> NDArray[np.float64]:
        known = self.levels[np.isfinite(self.levels)]
        if len(known) < max(2, int(LEAST_TAKE_S * self.rate_hz)):
            raise Unusable(f"The {step} holds less than {LEAST_TAKE_S:g} s of signal. Record it again.")
        return known


def rest_ceiling(rest: Take) -> float:
    """The level that a resting muscle stays below: the highest seen, plus the margin."""
    highest = float(rest.known_levels("rest").max())
    if not highest > 0 or np.nanmax(rest.samples) == np.nanmin(rest.samples):
        raise Unusable("The channel is flat at rest, as a dead sensor is. Check the sensor and its lead.")
    return highest * REST_MARGIN


def held_level(effort: Take) -> float:
    """The level reached for a tenth of the take. The single highest value would be a matter of luck."""
    return float(np.percentile(effort.known_levels("effort"), 90))


def check_contrast(ceiling: float, effort_level: float) -> None:
    if not effort_level >= ceiling * LEAST_CONTRAST:
        raise Unusable(
            f"The effort ({effort_level:.3g}) is less than {LEAST_CONTRAST:g} times the resting level "
            f"({ceiling:.3g}). Check the electrodes, let the patient relax fully, and record both again."
        )
