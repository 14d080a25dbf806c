"""A seated patient who straightens the knee on cue, and rests otherwise. No I/O and no clock."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import cycle

import numpy as np
from numpy.typing import NDArray

from app.simulator.muscle import MuscleNoise
from app.wire.stream import Channel, Cue, Layout

MV_PER_COUNT = 0.0002
DEG_PER_COUNT = 0.01
EMG_RAILS_MV = (-32768 * MV_PER_COUNT, 32767 * MV_PER_COUNT)

REST_RMS_MV = 0.006
REACTION_S = 0.2
MOVE_S = 1.3
GENTLE_SHARE = 0.4
SHARES: dict[Cue, float] = {"lift": 1.0, "hold": 1.0, "gentle": GENTLE_SHARE}  # of a full lift
FREE_STEP_S = 3.0  # left free, the patient rests and moves in turn, this long each
SWAY_HZ = np.array([0.31, 0.83, 1.9])  # nobody holds a level; unrelated rates keep the sway from repeating


@dataclass(frozen=True)
class Traits:
    """How one simulated patient differs from another."""

    strength_mv: float = 0.3  # the RMS of VL while holding; the published round maxima are 0.26 to 0.44
    vm_to_vl: float = 0.75
    fatigue: float = 0.05  # the share of what is left that each lift uses up, from 0 to 1
    variability: float = 0.07  # the coefficient of variation of effort from lift to lift
    extension_deg: float = 4.0  # as straight as the knee gets
    flexion_deg: float = 88.0  # where the shank hangs
    seed: int = 0


class Patient:
    """Gives VL and VM in mV, and flexion in degrees. How the samples are chunked does not change them."""

    def __init__(self, traits: Traits | None = None, sample_rate_hz: float = 1000.0) -> None:
        self._traits = traits = traits or Traits()
        self.layout = _layout(sample_rate_hz)
        own_seed, *muscle_seeds = np.random.SeedSequence(traits.seed).spawn(3)
        self._random = np.random.default_rng(own_seed)
        self._muscles = [MuscleNoise(sample_rate_hz, seed) for seed in muscle_seeds]
        self._sway_phases = self._random.uniform(0, 2 * np.pi, (2, len(SWAY_HZ), 1))
        self._sample = 0
        self._share = 0.0
        self._free_shares = cycle((1.0, GENTLE_SHARE))
        self._free_step = round(FREE_STEP_S * sample_rate_hz)
        self._free_turn: int | None = None  # the sample at which a free patient next moves or rests
        self._tiredness = 0.0
        # A posture is the RMS of VL and of VM, the angle, and the tiredness. It glides from one to the next.
        self._from = self._to = self._resting()
        self._glide_start_s = 0.0

    def cue(self, cue: Cue) -> None:
        if cue == "idle":
            self._tiredness = 0.0
        self._free_turn = self._sample + self._free_step if cue == "free" else None
        self._work(SHARES.get(cue, 0.0))

    def values(self, count: int) -> NDArray[np.float64]:
        """The next samples, shaped (count, 3)."""
        stop, parts = self._sample + count, []
        while self._free_turn is not None and self._free_turn <= stop:
            parts.append(self._measure(self._free_turn - self._sample))
            self._work(0.0 if self._share else next(self._free_shares))
            self._free_turn += self._free_step
        if self._sample < stop or not parts:
            parts.append(self._measure(stop - self._sample))
        return np.concatenate(parts)

    def rows(self, count: int, machine_angle_deg: float | None = None) -> bytes:
        values = self.values(count)
        if machine_angle_deg is not None:
            values[:, 2] = machine_angle_deg
        counts = np.rint(values / (MV_PER_COUNT, MV_PER_COUNT, DEG_PER_COUNT))
        return counts.clip(-32768, 32767).astype("<i2").tobytes()

    def perform(self, cues: Iterable[tuple[Cue, int]]) -> bytes:
        """The rows of a whole exercise at once, from each cue and the number of samples that it lasts."""
        parts = []
        for cue, count in cues:
            self.cue(cue)
            parts.append(self.rows(count))
        return b"".join(parts)

    def _work(self, share: float) -> None:
        if share != self._share:
            now_s = self._sample / self.layout.sample_rate_hz
            self._from = self._posture(np.array([now_s]))[:, 0]
            self._to = self._resting()
            if share:
                self._to = (1 - share) * self._to + share * self._lifted()
            self._share, self._glide_start_s = share, now_s + REACTION_S

    def _measure(self, count: int) -> NDArray[np.float64]:
        time_s = np.arange(self._sample, self._sample + count) / self.layout.sample_rate_hz
        self._sample += count
        posture = self._posture(time_s)
        sway = np.sin(2 * np.pi * SWAY_HZ[:, None] * time_s + self._sway_phases).mean(axis=1)  # (2, count)
        rms_mv = np.hypot(posture[:2] * (1 + 0.12 * sway), REST_RMS_MV)
        vl, vm = (rms * muscle.take(posture[3]) for rms, muscle in zip(rms_mv, self._muscles, strict=True))
        effort = posture[0] / max(self._traits.strength_mv, REST_RMS_MV)
        return np.column_stack([vl, vm, posture[2] - 0.8 * effort * sway[0]])

    def _posture(self, time_s: NDArray[np.float64]) -> NDArray[np.float64]:
        done = ((time_s - self._glide_start_s) / MOVE_S).clip(0, 1)
        eased = done * done * (3 - 2 * done)
        return np.asarray(self._from[:, None] + (self._to - self._from)[:, None] * eased)

    def _resting(self) -> NDArray[np.float64]:
        return np.array([0.0, 0.0, self._traits.flexion_deg, self._tiredness])

    def _lifted(self) -> NDArray[np.float64]:
        traits, tiredness = self._traits, self._tiredness
        self._tiredness += traits.fatigue * (1 - tiredness)
        effort, balance, reach = self._random.standard_normal(3) * traits.variability
        vl_mv = traits.strength_mv * np.exp(effort) * (1 - 0.3 * tiredness)
        angle_deg = traits.extension_deg + 10 * abs(reach) + 8 * tiredness
        return np.array([vl_mv, vl_mv * traits.vm_to_vl * np.exp(balance / 2), angle_deg, tiredness])


def _layout(sample_rate_hz: float) -> Layout:
    channels = (
        Channel(name="VL", role="vl", unit="mV", scale=MV_PER_COUNT, rails=EMG_RAILS_MV),
        Channel(name="VM", role="vm", unit="mV", scale=MV_PER_COUNT, rails=EMG_RAILS_MV),
        Channel(name="angle", role="angle", unit="deg", scale=DEG_PER_COUNT),
    )
    return Layout(
        sample_rate_hz=sample_rate_hz, encoding="int16", channels=channels, device="Vastus simulator"
    )
