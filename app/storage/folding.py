"""Names as a search sees them: without case, accents or width, in any script."""

import re
import unicodedata

MAX_WORD = 40

# Letters that Unicode does not take apart, and that people type as the plain ones.
_PLAIN = str.maketrans(
    {
        "ø": "o",
        "ł": "l",
        "đ": "d",
        "ð": "d",
        "ħ": "h",
        "ı": "i",
        "æ": "ae",
        "œ": "oe",
        "þ": "th",
        "ى": "ي",
        "ة": "ه",
    }
    | dict.fromkeys("'’ʼـ", "")
)
# Thai, Lao, Myanmar, Khmer, Hangul, kana and Han: no space need stand between a name's parts.
_UNSPACED = re.compile(
    "[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u9fff\uac00-\ud7af\U00020000-\U0003ffff]"
)


def words(text: str) -> list[str]:
    bare = (
        c
        for c in unicodedata.normalize("NFKD", text).casefold()
        if unicodedata.category(c) not in ("Mn", "Cf")
    )
    plain = unicodedata.normalize("NFC", "".join(bare)).translate(_PLAIN)
    spaced = "".join(c if unicodedata.category(c)[0] in "LNM" else " " for c in plain)
    return [word[:MAX_WORD] for word in spaced.split()]


def index_words(*texts: str) -> set[str]:
    """Every word whose start should find these texts."""
    found: set[str] = set()
    for text in texts:
        parts = words(text)
        found.update(parts, ["".join(parts)[:MAX_WORD]])
        for word in parts:
            if _UNSPACED.search(word):
                found.update(word[start:] for start in range(len(word)))
            # So that record number AB004711 is found by 4711.
            found.update(re.findall(r"\d+", word), re.findall(r"[1-9]\d*", word))
    return found - {""}
