import tracemalloc
from dataclasses import fields

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from app.emg.analysis import analyze
from app.emg.filters import filtered
from app.emg.inputs import Processing, RoundSpan, Signal, Source, Target
from app.emg.levels import LevelMeters
from app.emg.live import EnvelopeMeter, QualityWatch, RoundMeter
from app.emg.result import RoundScore
from tests.emg import recorded
from tests.emg.signals import direct_rms, faults, session, sine

SOURCE = Source(1000, "mV")
PROCESSINGS = [Processing(), Processing("bandpass", 50), Processing(window_samples=2500)]


class OneStream:
    """The levels and the warnings of the second of two seats."""

    def __init__(self, source, processing):
        self.meters, self.watch = LevelMeters(source, processing), QualityWatch(source, processing)
        _, self.seat = self.meters.open(), self.meters.open()
        self.position = 0

    def push(self, emg):
        self.position += len(emg)
        return self.meters.push([self.seat], np.array([len(emg)]), emg.T)[0]

    def warnings(self, measured_rate_hz=None):
        return self.watch.warnings(self.meters.watched(self.seat), self.position, measured_rate_hz)


def fed(meter, emg):
    """The faults shown after each second."""
    shown = []
    for second in np.split(emg, range(1000, len(emg), 1000)):
        for packet in np.split(second, range(20, len(second), 20)):
            meter.push(packet)
        shown.append(faults(meter.warnings()))
    return shown


@settings(max_examples=30)
@given(
    st.lists(st.tuples(st.integers(0, 1500), st.integers(1, 6000)), min_size=1, max_size=4),
    st.sampled_from(PROCESSINGS),
    st.sampled_from([None, Target(0.1, 0.1)]),
    st.sampled_from(["mV", None]),
)
def test_live_rounds_equal_those_of_the_analysis_to_the_last_bit(pauses_and_rounds, processing, target, unit):
    vl, vm, _ = session(rounds=4)
    vl[2000:2300], vm[5000:5600] = np.nan, 5
    emg, source = np.column_stack((vl + 0.01, vm)), Source(1000, unit)
    meter, spans, live, stop = RoundMeter(source, processing, target), [], [], 0
    for number, (pause, length) in enumerate(pauses_and_rounds, start=1):
        for chunk in np.array_split(emg[stop : stop + pause], 3):
            meter.skip(chunk)
        start, stop = stop + pause, stop + pause + length
        spans.append(RoundSpan(number, start, stop))
        live.append(meter.measure(number, emg[start:stop]))
    stored = analyze(Signal(source, *emg.T), spans, processing, target).rounds
    assert live == [RoundScore(*(getattr(each, key.name) for key in fields(RoundScore))) for each in stored]


@pytest.mark.parametrize("processing", PROCESSINGS)
@pytest.mark.parametrize("size", [7, 20, 500, 7000])
def test_levels_equal_the_direct_sums_however_the_samples_arrive(processing, size):
    emg = np.column_stack(session(rounds=1)[:2])
    emg[3000:3150] = np.nan
    clean = [filtered(channel, SOURCE, processing) for channel in emg.T]
    windows = (processing.window(SOURCE), 200)
    wanted = np.column_stack([direct_rms(each, window) for window in windows for each in clean])
    stops = [*range(size, 8000, size), 8000]
    chunks = np.split(emg, stops[:-1])
    levels, envelopes = OneStream(SOURCE, processing), EnvelopeMeter(SOURCE, processing, 2)
    assert_allclose([levels.push(chunk) for chunk in chunks], wanted[np.array(stops) - 1], rtol=1e-9)
    assert_allclose(np.concatenate([envelopes.push(chunk) for chunk in chunks]), wanted[:, 2:], rtol=1e-9)


def test_a_long_gap_empties_the_levels_and_is_named():
    emg, meter = np.column_stack(session(rounds=1)[:2]), OneStream(SOURCE, Processing("bandpass"))
    meter.push(emg[:3000])
    meter.meters.skip(meter.seat, 10**9)
    assert np.isnan(meter.push(emg[3000:3020])).all()
    assert faults(meter.warnings()) == {("missing_samples", "VL"), ("missing_samples", "VM")}
    assert meter.push(emg[3020:5000]) == pytest.approx((0.3, 0.2, 0.3, 0.2), rel=0.3)


def test_a_warning_appears_within_a_second_and_goes_after_the_cure():
    emg = np.column_stack(session(rounds=2)[:2])
    emg[3000:4000, 1] = 0
    shown = fed(OneStream(SOURCE, Processing()), emg)
    assert shown == [set()] * 3 + [{("flat", "VM")}] * 4 + [set()] * 9


def test_hum_stays_shown_while_a_contraction_drowns_it():
    emg = np.column_stack(session(rounds=3)[:2])
    emg[:, 0] += sine(0.05, 50, 24)
    assert fed(OneStream(SOURCE, Processing()), emg)[8:] == [{("mains_hum", "VL")}] * 16


@pytest.mark.parametrize("name", ["5Nsen", "10Asen", "11Nsen"])
def test_clean_recordings_raise_no_live_warning(name):
    signal = recorded.biometrics(name)
    assert not any(fed(OneStream(SOURCE, Processing()), np.column_stack((signal.vl, signal.vm))))


def test_a_device_that_runs_slow_is_named():
    assert faults(OneStream(SOURCE, Processing()).warnings(measured_rate_hz=900)) == {("rate_mismatch", None)}


def test_memory_stays_flat():
    emg = np.column_stack(session(rounds=1)[:2])
    levels, rounds = OneStream(SOURCE, Processing("bandpass")), RoundMeter(SOURCE, Processing("bandpass"))
    held = []
    tracemalloc.start()
    for number in range(1, 9):
        fed(levels, emg)
        rounds.measure(number, emg)
        held.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert held[-1] - held[2] < emg.nbytes / 2
