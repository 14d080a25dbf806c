"""A run's angles and EMG levels, about five points a second, as rows of 32-bit floats."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import select

from app.storage.database import Db
from app.storage.tables.cpm import TraceRow


class Point(NamedTuple):
    """What is unknown is None or NaN. The levels are in the run's `emg_unit`."""

    time_s: float
    angle_deg: float | None
    commanded_deg: float | None = None
    knee_deg: float | None = None
    effort_level: float | None = None
    vl_rms: float | None = None
    vm_rms: float | None = None


def append(db: Db, run_id: str, points: Sequence[Point]) -> None:
    """Times must rise. Writing the same points again, with or without later ones, stores each once."""
    if points:
        first_ms, last_ms = (round(point.time_s * 1000) for point in (points[0], points[-1]))
        with np.errstate(over="ignore"):
            data = np.array(points, dtype=np.float64).astype("<f4").tobytes()
        db.merge(TraceRow(run_id=run_id, first_ms=first_ms, last_ms=last_ms, data=data))


def read(db: Db, run_id: str, from_s: float = 0, to_s: float | None = None) -> NDArray[np.float64]:
    """(points, the fields of `Point`), with NaN for what is unknown."""
    query = select(TraceRow.data).where(TraceRow.run_id == run_id, TraceRow.last_ms >= int(from_s * 1000))
    if to_s is not None:
        query = query.where(TraceRow.first_ms <= round(to_s * 1000))
    data = b"".join(db.scalars(query.order_by(TraceRow.first_ms)))
    points = np.frombuffer(data, "<f4").reshape(-1, len(Point._fields)).astype(np.float64)
    points[np.isinf(points)] = np.nan
    times_s = points[:, 0] = points[:, 0].round(2)
    return points[(times_s >= from_s) & (times_s <= (np.inf if to_s is None else to_s))]


def thinned(points: NDArray[np.float64], at_most: int) -> NDArray[np.float64]:
    """Each stretch becomes two points: its least and its greatest values, so that no peak is lost."""
    if len(points) <= at_most:
        return points
    starts = np.linspace(0, len(points), at_most // 2, endpoint=False).astype(int)
    ends = np.append(starts[1:], len(points)) - 1
    least, greatest = np.fmin.reduceat(points, starts), np.fmax.reduceat(points, starts)
    falling = points[ends] < points[starts]
    pairs = np.where(falling, greatest, least), np.where(falling, least, greatest)
    return np.stack(pairs, axis=1).reshape(-1, points.shape[1])
