"""Recognises the two vasti, the knee angle and the side in the names that people give to channels."""

import re
from typing import Literal

from app.recordings.options import Side
from app.recordings.text.headings import folded

Muscle = Literal["VL", "VM"]

VASTUS = r"(?:vastus|vasto|vaste|vast|vas|v)"
JOINED_SIDE = r"(?:l|r|lt|rt|left|right)?"
LATERAL = rf"vlo?|vala|vast?(?:us)? l|{VASTUS} ?(?:lat(?:eral(?:is|e)?)?|ext(?:ern[eo]|ernus)?)"
# Vaste interne is the medialis, but Vastus int. is the intermedius.
MEDIAL = rf"vm[ol]?|vame|vast?(?:us)? m|vast[eo] int|{VASTUS} ?(?:med(?:ial(?:is|e)?)?|intern(?:e|o|us))"
MUSCLES: dict[Muscle, re.Pattern[str]] = {
    "VL": re.compile(
        rf"\b(?:emg)?{JOINED_SIDE}(?:{LATERAL}){JOINED_SIDE}(?:emg)?\b"
        r"|股外侧|股外側|外側広筋|외측광근|가쪽넓은근|латеральная широкая|obszerny boczny"
    ),
    "VM": re.compile(
        rf"\b(?:emg)?{JOINED_SIDE}(?:{MEDIAL}){JOINED_SIDE}(?:emg)?\b"
        r"|股内侧|股內側|内側広筋|내측광근|안쪽넓은근|медиальная широкая|obszerny przysrodkowy"
    ),
}
SIDES: dict[Side, re.Pattern[str]] = {
    "left": re.compile(
        r"\b(?:l|lt|lft|left|li|links|linke[rs]?|izq\w*|gauche|sx|sin|sinistr[oa]|esq\w*|лев\w*)\b|左|왼|좌"
        r"|\b(?:l|lt|left)(?:v[lm]o?|vas\w*|knee\w*)\b|\bv[lm]o?(?:l|lt|left)\b"
    ),
    "right": re.compile(
        r"\b(?:r|rt|rgt|right|re|rechts|rechte[rs]?|der|derech[oa]|dcha?|droite?|dx|dex|destr[oa]|dir|direit[oa]"
        r"|прав\w*)\b|右|오른|우측|\b(?:r|rt|right)(?:v[lm]o?|vas\w*|knee\w*)\b|\bv[lm]o?(?:r|rt|right)\b"
    ),
}
OTHER_SENSOR = re.compile(
    r"\b(?:acc\w*|gyro?\w*|mag|imu acc|orientation|impedance|battery|force|length|quat\w*)\b"
)
DERIVED = re.compile(
    r"\b(?:rms|env|envelope|rect\w*|filt\w*|smooth\w*|norm\w*|mvc|mean|max|peak|ratio|mdf|mnf)\b"
)
ENVELOPE = re.compile(r"\b(?:rms|env|envelope)\b")
ANGLE = re.compile(r"angle|angulo|angolo|winkel|gonio|flexo|flexion|\bflex\b|角度|각도|угол")
KNEE = re.compile(r"knee|knie|genou|rodilla|joelho|ginocchio|膝|무릎|колен")
OTHER_JOINT = re.compile(
    r"hip|ankle|elbow|wrist|shoulder|trunk|pelvi|foot|rotation|abduct|veloc|speed|moment|target|angles [yz]$"
)
ANGLE_UNITS = ("deg", "degree", "degrees", "°", "grad", "rad")


def words_in(name: str) -> str:
    """ "EMG1_RightVastusLat." gives "emg 1 right vastus lat"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=\D)(?=\d)|(?<=\d)(?=\D)", " ", name)
    return " ".join(re.sub(r"[\W_]+", " ", folded(spaced)).split())


def muscle_of(name: str) -> Muscle | None:
    """None also for a name with both muscles in it, and for a motion sensor that sits on one."""
    words = words_in(name)
    found = [muscle for muscle, pattern in MUSCLES.items() if pattern.search(words)]
    return found[0] if len(found) == 1 and not OTHER_SENSOR.search(words) else None


def side_of(name: str) -> Side | None:
    # The L of "Vastus L" is for lateralis, unless the muscle's name goes on.
    words = re.sub(r"\bvast?(?:us)? l\b(?! (?:lat|med))", "vl", words_in(name))
    found = [side for side, pattern in SIDES.items() if pattern.search(words)]
    return found[0] if len(found) == 1 else None


def is_derived(name: str) -> bool:
    """Whether a channel was computed from another, as "VL RMS" is from "VL"."""
    return bool(DERIVED.search(words_in(name)))


def is_envelope(name: str) -> bool:
    return bool(ENVELOPE.search(words_in(name)))


def is_knee_angle(name: str, unit: str | None) -> bool:
    words = words_in(name)
    if OTHER_JOINT.search(words):
        return False
    if (unit or "").lower() in ANGLE_UNITS:
        return bool(ANGLE.search(words) or KNEE.search(words)) or words == "fx"
    return unit is None and bool(ANGLE.search(words))
