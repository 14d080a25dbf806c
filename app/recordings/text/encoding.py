"""Finds the encoding of a text file from its first bytes."""

import codecs
import re

from app.errors import VastusError

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# A header holds too few letters for statistics, so a code page is first known by a word that headers use.
TELLING_WORDS = {
    "gb18030": "肌|时间|通道|角度",
    "cp950": "肌|時間|通道",
    "cp932": "筋|時間|時刻|角度",
    "cp949": "광근|직근|시간|채널|각도",
    "cp1251": "(?i)время|мышц|канал|широк|угол|м[к]?В\\b",
    "cp874": "เวลา|กล้ามเนื้อ|มุม",
    "cp1253": "(?i)χρόνος|πλατύς",
}
CONTROL_BYTES = bytes(set(range(32)) - set(b"\t\n\r\f\x1a\x1b"))


def encoding_of(head: bytes, stated: str | None = None) -> str | None:
    """The name of a Python codec, or None if the bytes are not text."""
    if stated:
        try:
            b"0".decode(stated, "replace")
        except (LookupError, ValueError):
            raise VastusError(
                f"--encoding {stated!r} is not known. Use a name such as utf-8, cp1252 or gbk."
            ) from None
        return stated
    for mark, encoding in MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > 0.4 * len(head) and min(even, odd) < 0.02 * len(head):
        return "utf-16-le" if odd > even else "utf-16-be"
    # A logger that loses power leaves zeros at the end, and a serial log may begin with line noise.
    written = head.rstrip(b"\0")
    if not written or len(written) - len(written.translate(None, CONTROL_BYTES)) > 0.03 * len(written):
        return None
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return code_page(b"\n".join(line for line in head.splitlines() if not line.isascii()))
    return "utf-8"


def code_page(foreign_lines: bytes) -> str:
    # Western text has its accents and signs one or two at a time, among plain letters.
    if not re.search(rb"[\x80-\xff]{3}|(?:[\x80-\xff][\x40-\xff]){3}", foreign_lines):
        if re.search(rb"\xe6V", foreign_lines):
            return "cp850"
        return "gb18030" if b"\xa6\xccV" in foreign_lines else "cp1252"
    for encoding, words in TELLING_WORDS.items():
        if re.search(words, foreign_lines.decode(encoding, "replace")):
            return encoding
    from charset_normalizer import from_bytes

    best = from_bytes(foreign_lines).best()
    return best.encoding if best and not best.encoding.startswith("utf") else "cp1252"


def decoded(text: bytes) -> str:
    """A name in a binary file, which states no encoding."""
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode(code_page(text), "replace")
