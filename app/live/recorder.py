"""Takes one stretch of a stream on its way to the database.

Each sample is taken once, however often the bridge sends it. A run never changes once it is sealed, so
writing it again after a commit whose answer was lost does no harm.
"""

from app.live.blocks import Runs, cut, stop_of
from app.live.feed import Feed
from app.storage.chunks import Chunk, pack
from app.wire.bridge_link import Block
from app.wire.stream import Layout

# With the database down for longer than this holds, the rest waits in the bridge's spool.
MAX_UNSAVED_BYTES = 8 * 1024 * 1024


class Sealed:
    """A run of samples that is to be one chunk. The saving thread packs it, once however often a commit fails."""

    def __init__(self, layout: Layout, run: Block, recording_start: int) -> None:
        self.size, self.stop = len(run.payload), stop_of(run, layout)
        self._layout, self._first_sample = layout, run.first_sample - recording_start
        self._content: bytes | Chunk = run.payload

    def chunk(self) -> Chunk:
        if isinstance(content := self._content, bytes):
            self._content = content = pack(self._layout, self._first_sample, content)
        return content


class Recorder:
    """`start`, `stop` and the two positions are the stream's sample numbers. Chunks count from `start`."""

    def __init__(
        self,
        recording_id: str,
        stream_id: str,
        layout: Layout,
        start: int,
        stop: int,
        stored_samples: int = 0,
    ) -> None:
        self.recording_id, self.stream_id, self.layout = recording_id, stream_id, layout
        self.start, self.stop = start, stop
        self.taken_until = self.saved_until = start + stored_samples
        self.registered = False  # whether the recording's row exists yet
        self.overflowed = False
        self._runs = Runs()
        self._sealed: list[Sealed] = []
        self._unsaved_bytes = 0

    @property
    def all_taken(self) -> bool:
        return self.taken_until >= self.stop

    @property
    def all_saved(self) -> bool:
        """Whether all that was taken is committed."""
        return not self._runs and not self._sealed

    @property
    def complete(self) -> bool:
        return self.all_taken and self.all_saved

    def belongs_to(self, feed: Feed) -> bool:
        return (self.stream_id, self.layout) == (feed.stream_id, feed.layout)

    def give_up(self) -> None:
        """No more samples will come."""
        self.stop = min(self.stop, self.taken_until)

    def add(self, block: Block, block_stop: int) -> None:
        if block_stop <= self.taken_until or self.overflowed or self.taken_until >= self.stop:
            return
        if self._unsaved_bytes > MAX_UNSAVED_BYTES:
            self.overflowed = True
            return
        whole = self.taken_until <= block.first_sample and block_stop <= self.stop
        if part := block if whole else cut(block, self.layout, self.taken_until, self.stop):
            self._runs.add(part, min(block_stop, self.stop))
            self._unsaved_bytes += len(part.payload)
        self.taken_until = min(block_stop, self.stop)

    def seal(self) -> list[Sealed]:
        """Every run of samples that is not known to be committed."""
        self._sealed += (Sealed(self.layout, run, self.start) for run in self._runs.take())
        return list(self._sealed)

    def committed(self, runs: list[Sealed]) -> None:
        """`runs` is what `seal` last returned."""
        del self._sealed[: len(runs)]
        self._unsaved_bytes -= sum(run.size for run in runs)
        if runs:
            self.saved_until = runs[-1].stop
