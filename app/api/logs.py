"""The server's log: a line for each event, with no patient data and no secret.

Three rules keep them out. A request is logged by its route's pattern, never by its path, query or body.
An exception is logged by its type and its stack, never by its message, which may quote any value.
Libraries are heard from warnings up, and only their first line, since their details quote addresses and values.
"""

import json
import logging
import re
import sys
import traceback
from datetime import UTC, datetime
from typing import Any

from app.settings import Settings

SECRET = re.compile(r"vastus_[\w-]{20,}")
WORKER_FRAME = re.compile(r'^  File "(.+)", line (\d+), in (\S+)$', re.MULTILINE)


def configure_logging(settings: Settings) -> None:
    as_text = settings.log_format == "text" if settings.log_format else sys.stderr.isatty()
    handler = logging.StreamHandler()
    handler.setFormatter(TextLines() if as_text else JsonLines())
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.getLogger("app").setLevel(settings.log_level.upper())


class JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return json.dumps(_entry(record), default=str)


class TextLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = _entry(record)
        del entry["logger"]
        line = " ".join([entry.pop("time"), entry.pop("level").upper(), entry.pop("message")])
        errors = ("\n    ".join([f"\n  {each['type']}", *each["stack"]]) for each in entry.pop("errors", []))
        return "".join([line, *errors, *(f" {name}={value}" for name, value in entry.items())])


def _entry(record: logging.LogRecord) -> dict[str, Any]:
    """A caller adds to it with `extra={"fields": {...}}`."""
    entry = {
        "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
        "level": record.levelname.lower(),
        "logger": record.name,
        "message": SECRET.sub("[secret]", record.getMessage().strip().partition("\n")[0]),
        **getattr(record, "fields", {}),
    }
    if record.exc_info and (error := record.exc_info[1]):
        entry["errors"] = [
            {"type": type(each).__name__, "stack": _stack(each)} for each in _with_causes(error)
        ]
    return entry


def _with_causes(error: BaseException) -> list[BaseException]:
    found = [error]
    for each in found:
        members = each.exceptions if isinstance(each, BaseExceptionGroup) else ()
        found += [
            cause for cause in (each.__cause__ or each.__context__, *members) if cause and cause not in found
        ]
    return found


def _stack(error: BaseException) -> list[str]:
    frames = [
        (frame.filename, frame.lineno, frame.name) for frame in traceback.extract_tb(error.__traceback__)
    ]
    # A worker process sends its stack as text.
    in_worker = WORKER_FRAME.findall(error.tb) if hasattr(error, "tb") else []
    return [f"{file}:{line} {function}" for file, line, function in frames or in_worker]
