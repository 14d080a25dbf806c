"""The database fails in the middle of a session, with a machine in motion."""

from contextlib import ExitStack

import pytest
from sqlalchemy import event

from tests.support.cpm_station import CpmStation
from tests.support.postgres import Postgres
from tests.support.server import ok, refusal
from tests.support.viewer import Viewer
from tests.support.waiting import wait_for


def postgresql_down(own_site, running):
    postgres = running.enter_context(Postgres())
    site = running.enter_context(own_site(postgres.new_database()))
    return site, lambda: postgres.stop("immediate"), postgres.start, "database is not available"


def disk_full(own_site, _):
    """With its pages capped SQLite fails as on a full disk: growth is refused, while a small edit may pass."""
    site, most_pages = own_site(), [2**30]

    @event.listens_for(site.database.engine, "checkout")
    def cap(connection, *_):
        connection.execute(f"PRAGMA max_page_count = {most_pages[-1]}")

    return site, lambda: most_pages.append(1), most_pages.pop, "disk is full"


def storage_problem(viewer):
    return viewer.until("heartbeat")["storage_problem"]


@pytest.mark.parametrize("outage", [postgresql_down, disk_full])
def test_live_view_and_stop_work_writes_name_the_cause_and_nothing_is_lost(own_site, outage):
    with ExitStack() as running:
        site, fail, mend, cause = outage(own_site, running)
        station = running.enter_context(CpmStation(site))
        session = site.start_session(station.id, station.patient["id"], program_id=site.program(1, 600)["id"])
        station.start_moving()
        fail()

        viewer = Viewer(site.socket(f"/stations/{station.id}/live"))  # one who comes only now
        wait_for(lambda: cause in (storage_problem(viewer) or ""))
        frames = len(viewer.frames)
        assert all(storage_problem(viewer) for _ in range(6)), "the warning came and went"
        assert len(viewer.frames) > frames
        patient = {"mrn": "late", "family_name": "Test", "given_name": "Patient", "notes": "x" * 9000}
        assert cause in refusal(site.api.post("/patients", json=patient), 503)
        refusal(site.api.get(f"{site.url}/readyz"), 503)
        ok(site.api.get(f"{site.url}/healthz"))
        assert "\nvastus_saving 0.0\n" in site.api.get(f"{site.url}/metrics").text
        ok(station.post("stop"))
        wait_for(lambda: not station.motor.moving)

        mend()
        wait_for(lambda: storage_problem(viewer) is None)
        ok(site.api.post("/patients", json=patient))
        ok(site.api.post(f"/sessions/{session['id']}/stop"))
        result = site.ended(session["id"])["result"]
        assert (result["missing_samples"], result["samples"] > 4000) == (0, True)
