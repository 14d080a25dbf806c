"""Programs by id: the presets, and those that the clinic has written."""

from app.errors import Conflict, NotFound
from app.storage.database import Db
from app.storage.tables.programs import ProgramRow
from app.therapy.presets import PRESETS
from app.therapy.program import Program


def get(db: Db, program_id: str) -> Program:
    return PRESETS.get(program_id) or Program.model_validate(get_own(db, program_id).program)


def get_own(db: Db, program_id: str) -> ProgramRow:
    if program_id in PRESETS:
        raise Conflict("A preset cannot be changed. Save a copy of it instead.")
    if row := db.get(ProgramRow, program_id):
        return row
    raise NotFound("There is no program with this id.")
