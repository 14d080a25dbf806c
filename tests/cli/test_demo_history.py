from dataclasses import asdict

import pytest
from sqlalchemy import func, select

from app.cli.demo_history import seed
from app.reports.progress.overview import progress_of
from app.storage import cpm_prescriptions, signals
from app.storage.migrate import open_database
from app.storage.plans import SessionPlan
from app.storage.tables.base import now
from app.storage.tables.patients import PatientRow
from app.storage.tables.sessions import SessionRow


@pytest.fixture(scope="module")
def seeded(tmp_path_factory):
    database = open_database(f"sqlite:///{tmp_path_factory.mktemp('demo') / 'demo.db'}")
    seed(database)
    yield database
    database.close()


def test_every_patient_is_labelled_improves_and_may_use_the_machine(seeded):
    with seeded.transaction() as db:
        patients = db.scalars(select(PatientRow)).all()
        assert len(patients) >= 3
        for patient in patients:
            progress = progress_of(db, patient)
            points = [
                item.point for item in progress.items if item.point and item.side == patient.affected_side
            ]
            assert patient.demo
            assert all(item.origin == "demo" and item.started_at < now() for item in progress.items)
            assert sorted(series.side for series in progress.series) == ["left", "right"]
            assert points[-1].vm.min > points[0].vm.max
            assert progress.goals
            assert cpm_prescriptions.current(db, patient.id, patient.affected_side)


def test_the_history_shows_a_warning_a_reference_contraction_and_cpm_runs(seeded):
    with seeded.transaction() as db:
        records = [progress_of(db, patient) for patient in db.scalars(select(PatientRow)).all()]
    items = [item for progress in records for item in progress.items]
    assert ["clipping"] in [item.quality_warnings for item in items]
    assert any(item.point and item.point.vl.percent_of_reference for item in items)
    assert any(progress.cpm_runs for progress in records)


def test_a_result_is_what_the_analysis_gives_for_the_stored_samples(seeded):
    with seeded.transaction() as db:
        session = db.scalar(select(SessionRow).order_by(SessionRow.started_at.desc()).limit(1))
        again = SessionPlan.of(session).analysed(signals.read(db, session.recording_id))
        assert asdict(again) == session.result


def test_seeding_again_adds_nothing(seeded):
    def count():
        with seeded.transaction() as db:
            return db.scalar(select(func.count(SessionRow.id)))

    before = count()
    seed(seeded)
    assert count() == before
