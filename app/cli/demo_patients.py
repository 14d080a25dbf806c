"""The demo's patients. Each name means "example" or "test" in its language, and none is a real person."""

from dataclasses import dataclass

from app.storage.tables.patients import Sex
from app.therapy.program import Side

AUTHOR = "Demo"


@dataclass(frozen=True)
class DemoPatient:
    """`visits` are days since surgery, and the last was yesterday. `recovery` is reached by then, of 1."""

    family_name: str
    given_name: str
    birth_date: str
    sex: Sex
    weight_kg: float
    side: Side
    diagnosis: str
    visits: tuple[int, ...]
    recovery: float
    days_per_week: int
    cpm_visits: int = 0  # how many of the first visits began on the machine


DEMO_PATIENTS = (
    DemoPatient(
        "Example",
        "Zoë",
        "1994-03-12",
        "female",
        64,
        "left",
        "Reconstruction of the anterior cruciate ligament",
        (10, 12, 14, 17, 19, 21, 24, 28, 31, 33, 35, 38, 40, 42, 45, 47, 49, 52),
        0.95,
        3,
    ),
    DemoPatient(
        "ตัวอย่าง",
        "สมมติ",
        "1953-08-30",
        "male",
        71,
        "right",
        "Total knee replacement",
        (6, 9, 13, 16, 20, 23),
        0.55,
        2,
        cpm_visits=6,
    ),
    DemoPatient(
        "示例", "测试", "1981-11-05", "female", 56, "right", "Patellar fracture", (21, 25, 28, 35, 39), 0.7, 2
    ),
    DemoPatient(
        "تجريبي", "مثال", "1968-01-22", "male", 84, "left", "Meniscus repair", (7, 10, 14, 17), 0.5, 2
    ),
)
