"""What the simulated device needs from a simulated CPM machine."""

from typing import Protocol

from app.wire.serial_frames import Frame


class Motor(Protocol):
    """`now_s` counts real seconds and never goes back. A faster sample clock does not hurry the watchdog."""

    def receive(self, frame: Frame, now_s: float) -> list[Frame]:
        """Takes a frame whose kind is in `CPM_KINDS`, and returns the answers."""

    def advance(self, now_s: float) -> list[Frame]:
        """Moves on to this time, about every 10 ms, and returns the frames that are due."""

    def reboot(self, now_s: float) -> None:
        """The power came back: the leg is where it was, and everything else is forgotten."""

    @property
    def angle_deg(self) -> float: ...

    @property
    def moving(self) -> bool: ...
