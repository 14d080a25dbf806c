"""The trail of who read or changed which patient. A change and its entry share one transaction."""

from datetime import datetime

from sqlalchemy import insert

from app.storage.credentials import Identity
from app.storage.database import Db
from app.storage.tables.audit import Action, AuditRow
from app.storage.tables.base import now

COMMAND_LINE = Identity("command-line", "token", "admin", "command line")


def record(
    db: Db,
    who: Identity | None,
    action: Action,
    what: str,
    patient_id: str | None = None,
    subject_id: str | None = None,
    at: datetime | None = None,
) -> None:
    """`what` is in fixed words and ids, never a patient's data: the trail cannot be erased."""
    db.add(
        AuditRow(
            at=at or now(),
            **_actor(who),
            action=action,
            what=what,
            patient_id=patient_id,
            subject_id=subject_id,
        )
    )


def record_each(db: Db, who: Identity, action: Action, what: str, patient_ids: list[str]) -> None:
    entry = {"at": now(), "action": action, "what": what, **_actor(who)}
    db.execute(insert(AuditRow), [entry | {"patient_id": each} for each in patient_ids])


def _actor(who: Identity | None) -> dict[str, str | None]:
    if not who:
        return {"actor": "unknown", "actor_id": None, "role": "none"}
    return {"actor": who.name, "actor_id": who.id, "role": who.role}
