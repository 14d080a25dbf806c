import asyncio

import numpy as np

from app.emg.inputs import Processing, RoundSpan
from app.emg.live import RoundMeter
from app.live.scoring import QUICK_SAMPLES, Scoring
from app.simulator.patient import Patient
from app.storage.signals import source_of
from app.wire.bridge_link import Block

LAYOUT = Patient().layout


def test_a_round_that_is_redone_while_a_worker_scores_it_counts_once():
    scoring = Scoring(RoundMeter(source_of(LAYOUT), Processing("none", None)), LAYOUT, first_sample=7)
    length = QUICK_SAMPLES + 1

    def perform(start, number):
        rows = np.full((length, len(LAYOUT.channels)), number, "<i2")
        scoring.arrived.add(Block(7 + start, 0, rows.tobytes()), 7 + start + length)
        scoring.end_round(RoundSpan(1, start, start + length))
        scoring.score_if_quick()

    class Worker:
        async def run(self, work, *arguments):
            done = work(*arguments)
            if arguments[-1][0].start == 7:
                scoring.keep_rounds(0)
                perform(length, 100)
            return done

    perform(0, 1)
    assert scoring.scores == []
    asyncio.run(scoring.score_in_worker(lambda _: Worker(), lambda: None))
    (score,) = scoring.scores
    assert score.start_s == length / LAYOUT.sample_rate_hz
    assert np.isclose(score.vl_rms_max, 100 * LAYOUT.channels[0].scale)
