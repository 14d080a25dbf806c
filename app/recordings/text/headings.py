"""What the heading of a column says: a name, a unit, and whether the column is time."""

import re
import unicodedata

from app.emg.units import normal_unit

SECONDS_IN = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "sek", "sekunden", "seg", "с", "秒"), 1.0),
    **dict.fromkeys(("ms", "msec", "millis", "millisecond", "milliseconds", "мс", "毫秒"), 1e-3),
    **dict.fromkeys(("us", "μs", "usec", "micros", "microsecond", "microseconds"), 1e-6),
    **dict.fromkeys(("ns", "nanos", "nanoseconds"), 1e-9),
    **dict.fromkeys(("min", "minutes"), 60.0),
}
TIME_WORDS = re.compile(
    r"(elapsed|rel|relative|abs|absolute|unix|epoch|system|device|host|pc|local|sample|emg|clock|date)? ?"
    r"(t|ts|times?|time ?stamps?|elapsed|clock|x|x ?value|zeit|zeitstempel|tiempo|temps|tempo|tijd"
    r"|tid|czas|cas|aika|zaman|waktu|ido|время|χρονος|时间|時間|時刻|시간|เวลา)"
    r"( ?(elapsed|stamp|unix|utc|rel|abs|formatted|in|vector|\d+))?|.* time series"
)
COUNTER_WORDS = re.compile(
    r"(samples?|frames?|rows?|index|idx|packet|seq|nseq|sequence|counter|n|i|no|nr|unnamed)"
    r"( ?(no|nr|num|number|index|count|counter|id|0))?"
)
OTHER_UNITS = re.compile(
    r"[munμk]?v|(milli|micro)?volts?|м?к?в|deg(rees?)?|°|grad|rad|counts?|adc|lsb|bits?|raw|a\.?u\.?|%|%mvc"
    r"|g|n|nm|n\.m|nmm|kg|mm|cm|m|hz|(deg|°|rad|m|mm)/s.{0,2}|hh:mm:ss.*"
)
UNIT_IN_BRACKETS = re.compile(r"(.*?)[\s_,]*[(\[{]\s*([^()\[\]{}]*?)\s*[)\]}]")
UNIT_AT_THE_END = re.compile(r"(.+?)(?:\s+in\s+|\s*[\s_/,.-]\s*)([^\s_/,.-]+)")
UNIT_JOINED = re.compile(r"([Tt]ime(?:[Ss]tamp)?|.*[A-Z\d](?=[muµμ]V$))(\w+)")
# Export Data on a LabVIEW graph heads each column with its axis, then its plot.
LABVIEW_PLOT = re.compile(r"((?:Time|Amplitude)(?: ?[(\[].{1,7}[)\]])?) - (.+)")


def folded(text: str) -> str:
    """Lower case, without accents, and with one form for the micro sign."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", letters))


def is_unit(text: str) -> bool:
    bare = folded(text).strip("()[]{} ")
    return bare in SECONDS_IN or bool(OTHER_UNITS.fullmatch(bare))


def unit_of(text: str | None) -> str | None:
    """A unit as a file writes it, in the spelling that results use."""
    bare = (text or "").strip("()[]{} \0")
    return None if bare.lower() in ("", "-", "none", "n/a", "unknown") else normal_unit(bare)


def name_and_unit(heading: str) -> tuple[str, str | None]:
    """Splits "VL (mV)", "VL [mV]", "VL_mV", "VL / mV" and "timeMs". "VL (left)" stays whole."""
    heading = " ".join(heading.split())
    if (plot := LABVIEW_PLOT.fullmatch(heading)) and not is_unit(plot[2]):
        axis, unit = name_and_unit(plot[1])
        return (axis if axis == "Time" else plot[2]), unit
    if (parts := UNIT_IN_BRACKETS.fullmatch(heading)) and is_unit(parts[2]):
        return parts[1], unit_of(parts[2])
    if parts := UNIT_AT_THE_END.fullmatch(heading) or UNIT_JOINED.fullmatch(heading):
        end = folded(parts[2])
        if re.fullmatch(r"[muμ]?v|(milli|micro)?volts?|deg(rees)?|rad|counts", end) or (
            end in SECONDS_IN and TIME_WORDS.fullmatch(words_of(parts[1]))
        ):
            return parts[1], unit_of(parts[2])
    return heading, None


def words_of(name: str) -> str:
    return re.sub(r"[\s_.:#()\[\]/-]+", " ", folded(name)).strip()


def is_time(name: str, unit: str | None) -> bool:
    """A bare X needs a unit of time, since it is also an axis of an accelerometer."""
    words = words_of(name)
    timed = folded(unit or "") in SECONDS_IN
    if re.fullmatch(r"[xt] ?\d+|x|", words):
        return timed
    return words in SECONDS_IN or (bool(TIME_WORDS.fullmatch(words)) and (timed or not unit or ":" in unit))


def seconds_in(name: str, unit: str | None) -> float | None:
    """The length of a time column's unit, if its heading gives it."""
    return SECONDS_IN.get(folded(unit or "")) or SECONDS_IN.get(words_of(name))


def is_counter(name: str) -> bool:
    return bool(COUNTER_WORDS.fullmatch(words_of(name))) or name.strip() == "#"


def carried_right(cells: list[str]) -> list[str]:
    """A heading over several columns is written above the first of them only."""
    last = ""
    return [last := cell or last for cell in cells]
