"""Awkward rows for every table, whatever tables there are, and a way to compare two databases."""

from datetime import UTC, date, datetime, timedelta

from sqlalchemy import JSON, Boolean, Date, Float, Integer, LargeBinary, select

from app.storage.tables.base import Table, UtcTime

ROWS = 3


def fill(database):
    """Row n refers to row n of its parents. In the last row, all that may be null is."""
    with database.transaction() as db:
        for table in Table.metadata.sorted_tables:
            for number in range(1, ROWS + 1):
                row = {
                    each.name: None if each.nullable and number == ROWS else _value(each, number)
                    for each in table.c
                }
                db.execute(table.insert().values(row))


def _value(column, number):
    for kind, value in (
        (Boolean, number == 1),
        (Integer, 2**30 + number),
        (Float, number / 3e-300),
        (UtcTime, datetime(2024, 3, 31, 1, 30, 0, 999_999, UTC) + timedelta(number)),
        (Date, date(1900, 2, number)),
        (LargeBinary, b"\n\0[\xff" * (number - 1) * 100_000),
        (JSON, {"\n\0สมชาย": [0.1 + 0.2, 1e-320, 2**62, None, number]}),
    ):
        if isinstance(column.type, kind):
            return value
    return f"{number} O'Brien\r\n\t\"李\\ \u2028 %s :x 🦵"


def contents(database):
    with database.transaction() as db:
        return {
            table.name: [tuple(row) for row in db.execute(select(table).order_by(*table.primary_key))]
            for table in Table.metadata.sorted_tables
        }
