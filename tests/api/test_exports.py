import csv
import io

import numpy as np
import openpyxl
import pytest

from tests.recordings.samples import selected
from tests.support.server import ok, refusal


@pytest.fixture(scope="module")
def session(site):
    return site.finished_session(program_id=site.program(name="=1+1", rounds=2, round_seconds=4)["id"])


@pytest.mark.parametrize("format", ["csv", "xlsx", "lvm", "tdms", "bdf"])
def test_an_export_holds_the_stored_samples(site, session, tmp_path, format):
    stored = np.genfromtxt(
        io.StringIO(site.api.get(f"/sessions/{session['id']}/signal.csv").text), delimiter=","
    )[1:]
    response = site.api.get(f"/sessions/{session['id']}/export/{format}")
    assert response.headers["content-disposition"].endswith(f'.{format}"')
    (tmp_path / "export").write_bytes(response.content)

    signal = selected(tmp_path / "export").signal

    assert (signal.source.sample_rate_hz, signal.source.unit) == (1000, session["result"]["unit"])
    np.testing.assert_allclose(
        np.column_stack((signal.vl, signal.vm)), stored[:, 1:3], atol=1e-6 * stored[:, 1].max()
    )


def test_progress_as_csv_and_as_a_workbook_keeps_text_as_text(site, session):
    path = f"/patients/{session['patient_id']}/progress"
    (item,) = ok(site.api.get(path))["items"]
    (row,) = csv.DictReader(io.StringIO(site.api.get(f"{path}/export/csv").content.decode("utf-8-sig")))
    sheet = openpyxl.load_workbook(io.BytesIO(site.api.get(f"{path}/export/xlsx").content))["Sessions"]
    cells = {heading.value: cell for heading, cell in zip(*sheet.rows, strict=True)}

    assert (row["program_name"], row["unit"], float(row["vm_mean"])) == (
        "'=1+1",
        "uV",
        item["point"]["vm"]["mean"],
    )
    assert (cells["program_name"].value, cells["program_name"].data_type) == ("=1+1", "s")
    assert cells["vl_max"].value == pytest.approx(item["point"]["vl"]["max"])


def test_an_unknown_format_lists_the_known_ones(site, session):
    assert "tdms" in refusal(site.api.get(f"/sessions/{session['id']}/export/doc"), 422)
