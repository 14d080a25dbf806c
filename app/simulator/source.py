"""Where a simulated device gets its samples."""

from typing import Protocol

from app.wire.stream import Cue, Layout


class Source(Protocol):
    @property
    def layout(self) -> Layout: ...

    def cue(self, cue: Cue) -> None:
        """What the patient is asked to do from the next sample on."""

    def rows(self, count: int, machine_angle_deg: float | None = None) -> bytes:
        """The next samples in the layout's encoding. With an angle, a machine is holding the leg there."""
