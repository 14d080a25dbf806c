"""Data and a template in, a PDF out. The data goes in as JSON, so users' text is never read as markup."""

import json
import re
from dataclasses import asdict
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import typst

TEMPLATES = Path(__file__).parent / "templates"
FONT_PACKAGES = ("manimgx_fonts", "manimgx_fonts_cjk")

# Chinese, Japanese and Korean share characters but draw them differently. Kana or hangul tell which is meant.
_CJK_REGIONS = {"JP": re.compile("[\u3041-\u30ff]"), "KR": re.compile("[\uac00-\ud7a3]")}


def typeset(template: str, data: dict[str, Any]) -> bytes:
    """PDF/A-2b, for archives; or plain PDF if a character is in no font, which PDF/A does not allow."""
    text = json.dumps(data, default=asdict, ensure_ascii=False, allow_nan=False)
    region = next((region for region, letters in _CJK_REGIONS.items() if letters.search(text)), "SC")
    inputs = {"data": text, "cjk-region": region}
    compiler = typst.Compiler(TEMPLATES / f"{template}.typ", font_paths=_fonts(), ignore_system_fonts=True)
    try:
        pdf = compiler.compile(sys_inputs=inputs, pdf_standards="a-2b")
    except typst.TypstError as error:
        if "PDF/A" not in error.message:
            raise
        pdf = compiler.compile(sys_inputs=inputs | {"characters-missing": "yes"})
    assert isinstance(pdf, bytes)
    return pdf


@cache
def _fonts() -> typst.Fonts:
    """Only those of the installed packages, so that a report looks the same on every machine."""
    folders = [str(files(package)) for package in FONT_PACKAGES]
    return typst.Fonts(include_system_fonts=False, include_embedded_fonts=False, font_paths=folders)
