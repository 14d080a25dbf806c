import io
import re
import unicodedata
from pathlib import Path

import numpy as np
import pytest
from pypdf import PdfReader

from app.errors import Conflict
from app.reports.pdf.progress import gather_progress, progress_pdf
from app.reports.pdf.session import gather_session, session_pdf
from app.reports.pdf.session_charts import time_charts
from app.reports.pdf.typeset import TEMPLATES
from app.reports.pdf.wording import Amplitudes
from app.storage.tables.sessions import MarkerRow
from app.therapy.program import Program
from tests.reports.history import add_patient, add_run, add_session, sines

MARKUP = '<img src=x onerror=alert(1)> #panic("x") *a* $b$ ] \\'
LACKING = "fonts lack"


class Printed:
    def __init__(self, pdf):
        self.pdf, self.pages = pdf, PdfReader(io.BytesIO(pdf)).pages
        self.texts = [" ".join(page.extract_text().split()) for page in self.pages]
        self.text = " ".join(self.texts)
        self.fonts = {font["/BaseFont"] for font in self.pages[0]["/Resources"]["/Font"].values()}


def of_session(db, session):
    return Printed(session_pdf(gather_session(db, session)))


def of_progress(db, patient):
    return Printed(progress_pdf(gather_progress(db, patient)))


def test_a_session_report_has_the_views_the_rounds_and_the_method_as_vectors_on_one_page(db, patient):
    session = add_session(db, patient, 12, sines([0.11, 0.22, 0.33], 0.11), load_kg=2.5, notes="Went well")
    printed = of_session(db, session)
    assert len(printed.pages) == 1
    assert not printed.pages[0].images
    assert b"<pdfaid:part>2<" in printed.pdf
    for words in (
        *("Pat Example", "T-1", "Left knee, 13 Mar 2025, 12:00", "12 days", "2.5 kg", "Went well"),
        *("Raw EMG", "Delta RMS", "Round maxima", "Knee flexion", "220 µV", "3 330 110 33%"),
        *("VM reached 50% of VL.", f"Analysis {session.result['analysis_version']}", session.id),
    ):
        assert words in printed.text


@pytest.mark.parametrize(
    ("name", "font"),
    [
        ("ตัวอย่าง", "Thai"),
        ("示例", "CJKsc"),
        ("見本 たろう", "CJKjp"),
        ("홍길동", "CJKkr"),
        ("تجريبي", "Arabic"),
        ("דוגמה", "Hebrew"),
        ("उदाहरण", "Devanagari"),
        ("Примеров", "NotoSans"),
        ("Nguyễn Văn Mẫu", "NotoSans"),
    ],
)
def test_a_name_in_any_script_is_set_in_an_embedded_font_that_has_its_letters(db, name, font):
    printed = of_progress(db, add_patient(db, family_name=name, given_name=""))
    assert any(font in each for each in printed.fonts)
    assert LACKING not in printed.text
    assert set(name) <= set(printed.text)


def test_arabic_letters_are_joined_and_run_from_the_right(db):
    def glyphs(name, mrn):
        """The name's glyphs from left to right, by width and letter."""
        page = of_progress(db, add_patient(db, family_name=name, given_name="", mrn=mrn)).pages[0]
        font = next(each for each in page["/Resources"]["/Font"].values() if "Arabic" in each["/BaseFont"])
        # Glyphs are numbered in the order in which they are first drawn, which is from the left.
        mapped = re.findall(rb"<00\w\w> <(06\w\w)>", font["/ToUnicode"].get_data())
        return "".join(chr(int(code, 16)) for code in mapped)

    assert glyphs("سلم", "1") == "ملس"
    assert glyphs("ععع", "2") == "ععع"  # three glyphs for one letter: its first, middle and last form


def test_a_character_that_no_font_has_is_owned_up_to(db):
    printed = of_progress(db, add_patient(db, family_name=unicodedata.lookup("TIBETAN LETTER KA")))
    assert LACKING in printed.text


def test_users_text_stays_text(db):
    patient = add_patient(db, family_name=MARKUP, diagnosis="a\u202eb\x07c")
    session = add_session(db, patient, 1, notes=f"Note {MARKUP}", excluded_reason=f"Why {MARKUP}")
    one, whole = of_session(db, session), of_progress(db, patient)
    for words in (f"Pat {MARKUP}", f"Note {MARKUP}", f"Why {MARKUP}", "abc"):
        assert words in one.text
    assert f"Pat {MARKUP}" in whole.text


def test_the_longest_program_with_every_fault_and_the_longest_texts_fits_one_page(db):
    long = "Wordy " * 83
    patient = add_patient(
        db, family_name=long, given_name=long, mrn="9" * 200, diagnosis=long * 40, demo=True
    )
    program = Program(name=long[:200], rounds=500, round_seconds=2)
    values = sines(0.2, 0.1, program, 200)
    values[1000:2000, 0], values[3000:4000, 1], values[5000:6000] = 0, 9, np.nan
    values[8000:9000, :2] += 3
    values[10_000:11_000, 1] = values[10_000:11_000, 0]
    session = add_session(
        db, patient, 1, values, program=program, rate_hz=200, device=long[:200], status="interrupted",
        notes=long * 40, excluded_reason=long,
    )  # fmt: skip
    db.add_all(MarkerRow(session_id=session.id, at_s=at, text=long, created_by="test") for at in range(50))
    printed = of_session(db, session)
    assert len(printed.pages) == 1
    for words in (
        "1–50 †",
        "451–500",
        "Also:",
        "44 more markers",
        "was interrupted",
        "Excluded from progress",
    ):
        assert words in printed.text


@pytest.mark.parametrize(
    "values",
    [
        np.zeros((12_000, 3)),
        np.full((12_000, 3), np.nan),
        np.ones((1, 3)),
        sines(1e-200, 1e-200),
        sines(1e150, 1),
    ],
    ids=["flat", "all missing", "one sample", "tiny", "huge"],
)
def test_a_useless_signal_still_prints(db, patient, values):
    for printed in (of_session(db, add_session(db, patient, 1, values, unit=None)), of_progress(db, patient)):
        assert len(printed.pages) == 1
        assert not re.search(r"\b(nan|inf)\b", printed.text, re.IGNORECASE)


def test_a_gap_breaks_the_curve_and_a_fault_does_not_flatten_the_other_rounds(db, patient):
    values = sines(0.2, 0.1)
    values[4200:6000, 1], values[6200:7800] = 5, np.nan
    report = gather_session(db, add_session(db, patient, 1, values))
    rms = time_charts(report.stored.signal(), report.plan, report.result, Amplitudes.reaching(0.2, "mV"))[1]
    assert (rms.y.high, rms.unit) == (pytest.approx(200), "µV; cut off at the edge")
    assert [mark.colour for mark in rms.marks if mark.kind == "line"] == ["vl", "vl", "vm", "vm"]


def test_there_is_no_report_before_the_end_or_without_a_signal(db, patient):
    with pytest.raises(Conflict, match="still under way"):
        gather_session(db, add_session(db, patient, 1, status="running"))
    with pytest.raises(Conflict, match="no result"):
        gather_session(db, add_session(db, patient, 2, np.zeros((0, 3)), status="stopped"))


def test_a_progress_report_says_what_is_not_joined_and_names_the_patient_on_every_page(db, patient):
    patient.goals = {"targets": [{"measure": "vl_peak_uv", "side": "left", "value": 400}], "days_per_week": 2}
    add_session(db, patient, 1)
    add_session(db, patient, 2, sines(0.3, 0.1), device="Amplifier B")
    add_session(db, patient, 3, side="right", unit="counts")
    for day in range(70):
        add_run(db, patient, day, 77)
    printed = of_progress(db, patient)
    assert len(printed.pages) > 2
    assert all("Pat Example" in text and "T-1" in text for text in printed.texts)
    for words in (
        "Amplifier B instead of Amplifier A",
        "at least 400 µV",
        "now 300 µV",
        "0.200 counts",
        "0 to 77°",
    ):
        assert words in printed.text


def test_the_reports_have_the_dashboards_colours():
    tokens = (Path(__file__).parents[2] / "web/src/styles/tokens.css").read_text()
    light = dict(re.findall(r"--([\w-]+): (#\w+)", tokens.split('data-theme="dark"')[0]))
    printed = dict(re.findall(r'([\w-]+): rgb\("(#\w+)"\)', (TEMPLATES / "page.typ").read_text()))
    assert {"vl", "vm"} <= printed.keys()
    assert printed.items() <= light.items()
