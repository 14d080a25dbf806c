import pytest

from app.errors import VastusError
from app.importing.patient_sheet import read_patient_sheet


def sheet_of(tmp_path, text, encoding="utf-8", date_order=None):
    (tmp_path / "list").write_bytes(text.encode(encoding))
    return read_patient_sheet(tmp_path / "list", date_order, None)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_a_list_as_a_spreadsheet_saves_it(tmp_path, encoding, separator):
    text = 'Ward 4\r\n\r\nMRN|Last Name|First Name|Gender|Weight (kg)|Side\r\n007|Núñez|José|M|"70,5"|L\r\n|||||\r\n'
    assert sheet_of(tmp_path, text.replace("|", separator), encoding).rows == {
        4: {"mrn": "007", "family_name": "Núñez", "given_name": "José"}
        | {"sex": "male", "weight_kg": "70.5", "affected_side": "left"}
    }


@pytest.mark.parametrize(
    ("other", "date_order", "expected"),
    [("25/03/1950", None, "1960-02-01"), ("3/25/1950", None, "1960-01-02"), ("", "mdy", "1960-01-02")],
)
def test_another_date_or_the_option_settles_day_and_month(tmp_path, other, date_order, expected):
    sheet = sheet_of(tmp_path, f"mrn,name,dob\n1,A,01/02/1960\n2,B,{other}\n", date_order=date_order)
    assert sheet.rows[2]["birth_date"] == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("mrn,name,dob\n1,A,01/02/1960\n", "--date-order"),
        ("mrn,name,dob\n1,A,13/02/1960\n2,B,02/13/1960\n", "--date-order"),
        ("name,dob\nA,1960\n", "record numbers"),
        ("mrn,id,name\n1,2,A\n", "both be mrn"),
        ("mrn,dob\n1,1960\n", "names"),
        ("", "empty"),
    ],
)
def test_what_is_unclear_is_refused_with_its_cause(tmp_path, text, cause):
    with pytest.raises(VastusError, match=cause):
        sheet_of(tmp_path, text)
