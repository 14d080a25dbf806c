"""A server's hold on a station, when there are several servers. A lone server holds every station."""

from collections.abc import Mapping
from dataclasses import dataclass

from app.errors import Unavailable
from app.storage import owners
from app.storage.database import Db


@dataclass
class Claim:
    """Of two servers that both believe that they hold a station, the higher `rank` does.

    `epoch` is the database's, and the rank is the same. With the database down a bridge is taken in all the
    same, for the live view and the stop: with no epoch, and a rank between two epochs. Until the claim is
    `confirmed`, the bridge is told to forget nothing.
    """

    rank: float
    epoch: int | None = None
    confirmed: bool = False
    lost: bool = False


def held(db: Db, claims: Mapping[str, Claim | None]) -> set[str]:
    """The stations that this transaction may write for. A claim that another has overtaken is marked `lost`."""
    epochs = {station_id: claim.epoch for station_id, claim in claims.items() if claim and claim.epoch}
    found = owners.still_held(db, epochs)
    for station_id, claim in claims.items():
        if not claim:
            found.add(station_id)
        elif station_id in epochs and station_id not in found:
            claim.lost = True
    return found


def require_held(db: Db, station_id: str, claim: Claim | None) -> None:
    if not held(db, {station_id: claim}):
        raise Unavailable("The station is moving to another server. Try again shortly.")
