from contextlib import closing

import pytest

from app.bridge import spool as spool_module
from app.bridge.drivers.driver import Rows, Started
from app.bridge.intake import Intake
from app.bridge.spool import Spool, station_folder
from app.errors import VastusError
from app.simulator.replay import Numbered, numbered_values

LAYOUT = Numbered().layout


def rows(first, count):
    return numbered_values(first, count).astype("<f4").tobytes()


def fill(spool, from_s, to_s, step_s=1):
    intake = Intake(spool, lambda *_: None)
    intake.start(Started(LAYOUT, boot_id=1))
    for second in range(from_s, to_s, step_s):
        intake.take(Rows(1000 * second, rows(1000 * second, 1000 * step_s)), second + step_s)
        spool.save()
    return spool.oldest()


def saved(spool):
    """Each run of consecutive samples that the spool holds, after checking its content."""
    backlog, runs, sample = spool.oldest(), [], 0
    while block := spool.read_saved(backlog, sample):
        first, stop = block.first_sample, backlog.end_of(block)
        assert block.payload == rows(first, stop - first)
        runs.append((runs.pop()[0] if runs and first == sample else first, stop))
        sample = stop
    return runs


@pytest.fixture
def spool(tmp_path):
    with closing(Spool(tmp_path)) as spool:
        yield spool


def test_an_hour_survives_a_restart_and_the_bound_keeps_the_oldest(tmp_path, caplog):
    with closing(Spool(tmp_path, hours=1)) as spool:
        stream_id = fill(spool, 0, 4200, step_s=300).stream_id
    assert "1 hours are full" in caplog.text
    assert sum(file.stat().st_size for file in tmp_path.iterdir()) < 1.1 * 3600_000 * LAYOUT.row_bytes
    with closing(Spool(tmp_path, hours=1)) as spool:
        assert (spool.oldest().stream_id, spool.oldest().end) == (stream_id, 4200_000)
        assert saved(spool) == [(0, 3600_000)]


def test_only_what_the_server_has_stored_is_let_go(spool):
    fill(spool, 0, 5).stored_until = 2500
    spool.save()
    assert saved(spool) == [(2000, 5000)]


def test_numbers_go_on_after_a_restart_with_the_gap_between(tmp_path):
    with closing(Spool(tmp_path)) as spool:
        fill(spool, 0, 2)
    with closing(Spool(tmp_path)) as spool:
        fill(spool, 7, 9)
        assert saved(spool) == [(0, 2000), (7000, 9000)]


def test_samples_wait_in_memory_while_the_disk_is_full(spool, caplog):
    fill(spool, 0, 2)
    spool._disk._database.execute("PRAGMA max_page_count = 1")  # it may not grow
    fill(spool, 2, 6)
    assert "disk is full" in caplog.text
    spool._disk._database.execute("PRAGMA max_page_count = 1000000")
    fill(spool, 6, 8)
    assert saved(spool) == [(0, 8000)]


def test_memory_is_bounded_when_the_folder_cannot_be_made(tmp_path, caplog, monkeypatch):
    monkeypatch.setattr(spool_module, "MEMORY_BYTES", 3000 * LAYOUT.row_bytes)
    (tmp_path / "file").touch()
    with closing(Spool(tmp_path / "file" / "spool")) as spool:
        fill(spool, 0, 10)
        assert saved(spool) == [(0, 3000)]
    assert "VASTUS_DATA_DIR" in caplog.text


def test_a_damaged_spool_is_set_aside_and_not_deleted(tmp_path):
    (tmp_path / "spool.db").write_bytes(b"not a database" * 100)
    with closing(Spool(tmp_path)) as spool:
        fill(spool, 0, 1)
        assert saved(spool) == [(0, 1000)]
    assert (tmp_path / "spool.damaged").read_bytes() == b"not a database" * 100


def test_a_second_bridge_with_the_same_token_is_refused(spool, tmp_path, monkeypatch):
    monkeypatch.setattr(spool_module, "LOCK_WAIT_S", 0)
    with pytest.raises(VastusError, match="Another bridge"):
        Spool(tmp_path)


def test_each_server_and_token_has_its_own_folder_that_does_not_give_the_token_away(tmp_path):
    folders = {station_folder(tmp_path, url, token) for url in ("a", "b") for token in ("secret1", "secret2")}
    assert len(folders) == 4
    assert not any("secret" in folder.name for folder in folders)
