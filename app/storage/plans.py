"""What a session ran with, between its row's JSON and the analysis."""

from dataclasses import asdict, dataclass
from typing import Self

from pydantic import TypeAdapter

from app.emg.analysis import analyze
from app.emg.inputs import Processing, Reference, RoundSpan, Target
from app.emg.result import Result
from app.storage.signals import StoredSignal
from app.storage.tables.base import Json
from app.storage.tables.sessions import SessionRow
from app.therapy.program import Program
from app.therapy.timeline import Timeline

_RESULT = TypeAdapter(Result)


@dataclass(frozen=True)
class SessionPlan:
    timeline: Timeline
    processing: Processing
    target: Target | None = None
    reference: Reference | None = None

    @classmethod
    def of(cls, session: SessionRow) -> Self:
        stored = session.timeline
        spans = tuple(RoundSpan(number, *span) for number, span in enumerate(stored["spans"], start=1))
        return cls(
            Timeline(Program.model_validate(session.program), stored["rate_hz"], spans, stored["paused_at"]),
            Processing(**session.processing),
            Target(**session.target) if session.target else None,
            Reference(**session.reference) if session.reference else None,
        )

    def columns(self) -> Json:
        """The arguments for a new `SessionRow`."""
        return {
            "program": self.timeline.program.model_dump(mode="json"),
            "purpose": self.timeline.program.purpose,
            "timeline": timeline_json(self.timeline),
            "processing": asdict(self.processing),
            "target": self.target and asdict(self.target),
            "reference": self.reference and asdict(self.reference),
        }

    def analysed(self, stored: StoredSignal) -> Result:
        """Heavy: call it in a worker process."""
        spans = self.timeline.spans_for_analysis()
        return analyze(stored.signal(), spans, self.processing, self.target, self.reference)


def timeline_json(timeline: Timeline) -> Json:
    spans = [[span.start, span.stop] for span in timeline.spans]
    return {"rate_hz": timeline.rate_hz, "spans": spans, "paused_at": timeline.paused_at}


def result_of(session: SessionRow) -> Result | None:
    return _RESULT.validate_python(session.result) if session.result else None
