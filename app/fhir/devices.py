"""Device: a treatment station."""

from sqlalchemy import select

from app.fhir import codes
from app.fhir.codes import Code
from app.fhir.elements import concept, resource
from app.fhir.kinds import Kind, Source
from app.fhir.parameters import Condition, Context, Parameter, always, coded, unescaped
from app.fhir.patient_search import folded
from app.storage.tables.base import Json
from app.storage.tables.stations import StationRow

STATUS_SYSTEM = "http://hl7.org/fhir/device-status"


def _device(_: Context, row: StationRow) -> Json:
    return resource(
        "Device",
        row.id,
        row.updated_at,
        status="inactive" if row.archived else "active",
        deviceName=[{"name": row.name, "type": "user-friendly-name"}],
        type=concept(codes.own("station")),
    )


def _is_named(context: Context, value: str) -> Condition:
    start, stations = folded(unescaped(value)), context.db.execute(select(StationRow.id, StationRow.name))
    return StationRow.id.in_(
        [station_id for station_id, name in stations if start and folded(name).startswith(start)]
    )


_STATUS = {
    Code(STATUS_SYSTEM, "active"): ~StationRow.archived,
    Code(STATUS_SYSTEM, "inactive"): StationRow.archived.is_(True),
}
_FILTERS = {
    "device-name": Parameter("string", {"": _is_named}),
    "status": coded(_STATUS),
    "type": always(codes.own("station")),
}

DEVICE = Kind(
    "Device",
    "A treatment station. One that was removed is inactive.",
    [
        Source(
            StationRow,
            StationRow.id,
            StationRow.updated_at,
            _device,
            _FILTERS,
            {"device-name": StationRow.name},
        )
    ],
    "device-name",
)
