"""What the bridge asks of a driver, and what a driver reports."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from app.wire.serial_frames import Frame
from app.wire.stream import Layout


class Started(NamedTuple):
    """Comes before any other event, and again whenever the device's counter starts afresh.

    With a `boot_id`, the counter of an earlier connection to the same boot still holds.
    """

    layout: Layout
    boot_id: int | None = None
    has_machine: bool = False


class Rows(NamedTuple):
    """Consecutive samples in the layout's encoding. `counter` is that of the first, and may wrap at 2^32."""

    counter: int
    payload: bytes


Event = Started | Rows | Frame


class Driver(ABC):
    """One thread opens, reads and closes it, any number of times. A failure is a `DeviceProblem`."""

    @abstractmethod
    def open(self) -> None: ...

    @abstractmethod
    def read(self) -> list[Event]:
        """What has happened, after a wait of about 20 ms at most."""

    @abstractmethod
    def close(self) -> None:
        """Never raises, and also follows an `open` that failed."""

    @abstractmethod
    def why_silent(self) -> str:
        """The likeliest reason that no samples come, and its remedy."""

    def write(self, frame: Frame) -> None:  # noqa: B027
        """From any thread. A device that does not speak our protocol has no use for frames."""


def runs(samples: Iterable[tuple[int, bytes]]) -> Iterator[Rows]:
    """Single samples with their counters, joined where they are consecutive."""
    for _, group in groupby(enumerate(samples), lambda item: item[1][0] - item[0]):
        run = [sample for _, sample in group]
        yield Rows(run[0][0], b"".join(row for _, row in run))
