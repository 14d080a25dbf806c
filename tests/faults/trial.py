"""Runs sessions back to back under seeded faults, then holds what was stored against what was sent.

Faults come in bursts of up to three that overlap, each on a different part. The seed fixes their order and
their lengths; where in a session they fall is up to the machine.
"""

import io
import random
import time
from collections import Counter
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from functools import partial

import numpy as np
from pydantic_core import to_jsonable_python

from app.emg.analysis import analyze
from app.emg.inputs import Processing, Signal, Source, even_rounds
from app.simulator.replay import numbered_values
from tests.faults.ward import RECOVERY_S, Ward
from tests.support.server import ok
from tests.support.waiting import wait_for

RATE_HZ = 1000
ROUNDS = 5
MARGIN_S = 3
MAX_LOST_IN_FLIGHT = 5 * RATE_HZ  # far more than a killed bridge holds; it tells that from a lost backlog


@dataclass
class Tally:
    faults: Counter = field(default_factory=Counter)
    sessions: Counter = field(default_factory=Counter)  # these three by station
    stored: Counter = field(default_factory=Counter)
    unsent: Counter = field(default_factory=Counter)
    lost_in_flight: list = field(default_factory=list)  # for each gap, its samples that had left the device


def run_trial(folder, faults, seed, round_seconds, report=lambda line: None):
    """Raises `AssertionError` for any sample or result that breaks the promise."""
    dice, tally = random.Random(seed), Tally()
    with Ward(folder) as ward:
        ward.open()
        ward.wait_until_whole()
        program_id = ward.site.program(ROUNDS, round_seconds)["id"]
        for burst in _bursts(ward.faults(), faults, dice):
            for station in ward.stations:
                struck = station is ward.rough and any(ward.faults()[name][0] == "station" for name in burst)
                wait_for(partial(_keep_busy, ward.site, station, program_id, tally, struck), RECOVERY_S)
            report(f"{tally.faults.total()} faults so far. Next: {', '.join(burst)}")
            _inflict([ward.faults()[name] for name in burst], dice)
            tally.faults.update(burst)
            ward.wait_until_whole()
        for station in ward.stations:
            _check(ward.site, station, ward.site.ended(station.session_id, RECOVERY_S), tally)
    return tally


def _bursts(kinds, faults, dice):
    """Dealt from shuffled packs, so that even a short trial meets every kind."""
    names = []
    while len(names) < faults:
        names += dice.sample(list(kinds), len(kinds))
    burst, size = [], 0
    for name in names[:faults]:
        if burst and (len(burst) == size or kinds[name][0] in (kinds[other][0] for other in burst)):
            yield burst
            burst = []
        size = size if burst else dice.randint(1, 3)
        burst.append(name)
    yield burst


def _inflict(faults, dice):
    """These sleeps wait for nothing: they are the lengths of the faults."""
    for _, strike, _ in sorted(faults, key=lambda fault: fault[0] != "station"):  # while it still records
        time.sleep(dice.uniform(0.1, 1))
        strike()
    for _, _, mend in dice.sample(faults, len(faults)):
        time.sleep(dice.uniform(0.2, 2))
        mend()


def _keep_busy(site, station, program_id, tally, struck):
    """Whether it has a session. One about to be `struck` must be well inside it, or no gap would show."""
    if station.session_id:
        if (session := ok(site.api.get(f"/sessions/{station.session_id}")))["status"] == "running":
            age_s = (datetime.now(UTC) - datetime.fromisoformat(session["started_at"])).total_seconds()
            return (
                not struck or MARGIN_S / 2 < age_s < ROUNDS * session["program"]["round_seconds"] - MARGIN_S
            )
        _check(site, station, session, tally)
        station.session_id = None
    order = {"station_id": station.id, "side": "left", "program_id": program_id}
    answer = site.api.post("/sessions", json=order | {"patient_id": site.patient()["id"]})
    if answer.status_code != 409:  # a link that was silenced may be found dead only now
        station.session_id = ok(answer)["id"]
    return False


def _check(site, station, session, tally):
    which, sent = f"session {session['id']} of {station.name}", station.sent()
    assert session["status"] == "completed", f"{which}: {session['end_reason']}"
    table = site.api.get(f"/sessions/{session['id']}/signal.csv").raise_for_status().text
    stored = np.genfromtxt(io.StringIO(table), delimiter=",", skip_header=1)[:, 1:]  # VL, VM, n
    spans = even_rounds(RATE_HZ, ROUNDS, session["program"]["round_seconds"])
    assert len(stored) == spans[-1].stop, which

    missing = np.isnan(stored[:, 2])
    first = int(np.nanmin(stored[:, 2] - np.arange(len(stored))))
    expected = numbered_values(first, len(stored))
    expected[missing] = np.nan
    np.testing.assert_array_equal(stored, expected, f"{which} differs from what the device sent")
    assert sent[first : first + len(stored)][~missing].all(), f"{which} holds samples that were never sent"

    for start, stop in np.flatnonzero(np.diff(missing, prepend=False, append=False)).reshape(-1, 2):
        lost = int(sent[first + start : first + stop].sum())
        near_a_break = not sent[first + start : first + stop + MAX_LOST_IN_FLIGHT].all()
        assert near_a_break, f"{which} lost the samples from {start} to {stop} with its cable sound"
        assert lost <= MAX_LOST_IN_FLIGHT, f"{which} lost {lost} samples between {start} and {stop}"
        tally.lost_in_flight.append(lost)
        tally.unsent[station.name] += int(stop - start) - lost
    assert station.name == "rough" or not missing.any(), f"{which} has a gap"

    undisturbed = analyze(Signal(Source(RATE_HZ, "mV"), expected[:, 0], expected[:, 1]), spans, Processing())
    assert session["result"] == to_jsonable_python(asdict(undisturbed)), which
    assert session["result"]["missing_samples"] == missing.sum(), which
    tally.sessions[station.name] += 1
    tally.stored[station.name] += int((~missing).sum())
