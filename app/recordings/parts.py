"""What the formats with named parts have in common: sheets, TDMS groups and MATLAB variables."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from app.errors import VastusError

RATE_NAME = re.compile(
    r"(?i)(emg[ _]?)?(f_?s|sr|s_?rate|s_?freq|fsamp(le)?|rate|freq(uency)?"
    r"|samp(l(e|ing))?[ _]?(rate|freq(uency)?))([ _]?emg)?([ _]?[(\[]?hz[)\]]?)?"
)


def chosen(names: Sequence[str], wanted: str | None, kind: str) -> list[str]:
    """All of the names, or the one that --sheet gives by name or by its number from 1."""
    if wanted is None:
        return list(names)
    found = [name for name in names if name.casefold() == wanted.casefold()]
    if found := found or [name for number, name in enumerate(names, 1) if str(number) == wanted]:
        return found[:1]
    raise VastusError(f"It has no {kind} {wanted!r}. Give --sheet one of {', '.join(map(repr, names[:40]))}.")


@contextmanager
def refused_as(kind: str) -> Iterator[None]:
    """A damaged binary file makes a parser fail in any way at all. Each becomes the same plain message."""
    try:
        with np.errstate(all="ignore"):
            yield
    except (VastusError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a panic in a Rust library is no Exception
        raise VastusError(f"It is a damaged or incomplete {kind}. Copy or export it again.") from None
