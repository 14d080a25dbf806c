"""Voltage units, as devices and exports spell them."""

import unicodedata

_SPELLINGS = {
    "V": ("v", "volt", "volts"),
    "mV": ("mv", "millivolt", "millivolts"),
    "uV": ("uv", "μv", "microv", "microvolt", "microvolts"),
}
_UNITS = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings}
_MICROVOLTS = {"V": 1e6, "mV": 1e3, "uV": 1.0}


def normal_unit(text: str | None) -> str | None:
    """`V`, `mV` or `uV` for any spelling of them, None for a blank, and any other unit as it is written."""
    written = (text or "").strip()
    # NFKC folds the micro sign into the Greek letter.
    spelling = unicodedata.normalize("NFKC", written).strip("[]() ").casefold()
    return _UNITS.get(spelling, written or None)


def to_microvolts(unit: str | None) -> float | None:
    """The factor from `unit` to microvolts, or None if it is not a voltage."""
    return _MICROVOLTS.get(normal_unit(unit) or "")


def conversion(from_unit: str | None, to_unit: str | None) -> float | None:
    """The factor between two voltages, 1 between like units of any kind, else None."""
    given, wanted = to_microvolts(from_unit), to_microvolts(to_unit)
    if given and wanted:
        return given / wanted
    return 1.0 if normal_unit(from_unit) == normal_unit(to_unit) else None
