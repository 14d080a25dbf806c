"""Exercise programs: the presets and the clinic's own."""

from typing import Annotated, Self

from fastapi import Query
from pydantic import ConfigDict, Field
from sqlalchemy import select

from app.api.access import Right, needs
from app.api.fields import Page
from app.api.idempotency import NewRecord
from app.api.routing import PageWanted, Router, TheClinic, Who
from app.errors import Conflict
from app.storage import audit, programs
from app.storage.database import Db
from app.storage.paging import page_of
from app.storage.tables.programs import ProgramRow
from app.therapy.presets import PRESETS
from app.therapy.program import Program

router = Router("programs")


class SavedProgram(Program):
    model_config = ConfigDict(json_schema_serialization_defaults_required=True)

    id: str
    preset: bool = False
    archived: bool = False
    version: int = 1

    @classmethod
    def of(cls, row: ProgramRow) -> Self:
        return cls(**row.program, id=row.id, archived=row.archived, version=row.version)


class ProgramChange(Program):
    version: int = Field(description="As last read. If someone has saved since, the answer is 409.")
    archived: bool = False


_PRESETS = {key: SavedProgram(**dict(program), id=key, preset=True) for key, program in PRESETS.items()}


@router.get("/programs")
@needs(Right.READ)
async def list_programs(
    clinic: TheClinic, paging: PageWanted, archived: Annotated[bool, Query()] = False
) -> Page[SavedProgram]:
    """The presets, then the clinic's own by name."""

    def listed(db: Db) -> Page[SavedProgram]:
        own = map(SavedProgram.of, db.scalars(select(ProgramRow).where(ProgramRow.archived == archived)))
        items, cursor = page_of([*own] if archived else [*_PRESETS.values(), *own], _place, paging)
        return Page(items=items, next=cursor)

    return await clinic.database.run(listed)


@router.post("/programs", status_code=201)
@needs(Right.EDIT)
async def create_program(new: Program, creation: NewRecord, clinic: TheClinic, who: Who) -> SavedProgram:
    def create(db: Db) -> ProgramRow:
        if creation.claim(db):
            db.add(ProgramRow(id=creation.id, program=new.model_dump(mode="json")))
            audit.record(db, who, "create", "program", subject_id=creation.id)
            db.flush()
        return programs.get_own(db, creation.id)

    return SavedProgram.of(await clinic.database.run(create))


@router.get("/programs/{program_id}")
@needs(Right.READ)
async def read_program(program_id: str, clinic: TheClinic) -> SavedProgram:
    return _PRESETS.get(program_id) or SavedProgram.of(
        await clinic.database.run(lambda db: programs.get_own(db, program_id))
    )


@router.put("/programs/{program_id}")
@needs(Right.EDIT)
async def replace_program(
    program_id: str, change: ProgramChange, clinic: TheClinic, who: Who
) -> SavedProgram:
    """Edits, archives or restores a program. Sessions keep the copy that they ran with."""

    def apply(db: Db) -> ProgramRow:
        row = programs.get_own(db, program_id)
        if row.version != change.version:
            raise Conflict("Someone else changed this program meanwhile. Load it again, then redo your edit.")
        row.program, row.archived = (
            change.model_dump(mode="json", exclude={"version", "archived"}),
            change.archived,
        )
        audit.record(db, who, "update", "program", subject_id=row.id)
        return row

    return SavedProgram.of(await clinic.database.run(apply))


def _place(program: SavedProgram) -> tuple[str, str]:
    return (
        f"0{list(PRESETS).index(program.id):02}" if program.preset else f"1{program.name.casefold()}",
        program.id,
    )
