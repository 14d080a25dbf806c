"""The full analysis, and the live meter.

The 40 s session has VL, VM and an angle at 1 kHz. NeuroKit2's `emg_process` gets both EMG channels; as it
filters, the band-pass is timed too. The contestants take turns and the best time of each counts. Memory is
the peak that tracemalloc sees beyond the input. The meter's peer is what a server would otherwise do with
each 20 ms packet: `sosfilt`, a rolled buffer and two means of squares.
"""

import tracemalloc
from dataclasses import replace

import neurokit2
import numpy as np
from scipy.signal import butter, sosfilt

from app.emg.analysis import analyze
from app.emg.inputs import Processing, Signal, Source, even_rounds
from app.emg.levels import LevelMeters
from app.emg.live import QualityWatch
from tests.benchmarks.figures import Figure, best_seconds
from tests.emg.signals import session

SOURCE = Source(1000, "mV")
BANDPASS = Processing("bandpass")
STATIONS = 50  # in one tick


def measure():
    signal = Signal(SOURCE, *session())
    yield from _beside_neurokit(signal)
    yield _an_hour(signal)
    yield _live(np.column_stack((signal.vl, signal.vm)))


def _beside_neurokit(signal):
    spans = even_rounds(1000, 5, 8)
    *ours, peer = best_seconds(
        lambda: analyze(signal, spans, Processing()),
        lambda: analyze(signal, spans, BANDPASS),
        lambda: [neurokit2.emg_process(samples, sampling_rate=1000) for samples in (signal.vl, signal.vm)],
        repeats=3,
    )
    for name, seconds in zip(("no filter", "band-pass"), ours, strict=True):
        yield Figure(
            f"Full analysis of a 40 s session, {name}",
            f"{1e3 * seconds:.1f} ms ({peer / seconds:.0f} times faster)",
            f"NeuroKit2 emg_process {1e3 * peer:.0f} ms",
            "50 times faster",
            peer >= 50 * seconds,
        )


def _an_hour(short):
    hour = Signal(SOURCE, *(np.tile(samples, 90) for samples in (short.vl, short.vm, short.angle_deg)))
    spans = even_rounds(1000, 450, 8)
    whole, parts = best_seconds(
        lambda: analyze(hour, spans, Processing()),
        lambda: [analyze(short, spans[:5], Processing()) for _ in range(90)],
        repeats=3,
    )
    tracemalloc.start()
    analyze(hour, spans, Processing())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    size = 3 * hour.vl.nbytes
    return Figure(
        "Full analysis of an hour in 450 rounds",
        f"{whole:.2f} s, {peak / 1e6:.0f} MB",
        f"90 sessions of 40 s: {parts:.2f} s; the input: {size / 1e6:.0f} MB",
        "Within 1.5 x of each",
        whole <= 1.5 * parts and peak <= 1.5 * size,
    )


def _live(emg):
    packets = np.split(emg, len(emg) // 20)
    sections = butter(4, (20, 450), "bandpass", fs=1000, output="sos")
    source = replace(SOURCE, vl_rails=(-6, 6), vm_rails=(-6, 6))
    meters, watch = LevelMeters(source, BANDPASS), QualityWatch(source, BANDPASS)
    seats, sizes = [meters.open() for _ in range(STATIONS)], np.full(STATIONS, 20)
    ticks = [np.tile(packet.T, STATIONS) for packet in packets]

    def plainly():
        state, recent = np.zeros((len(sections), 2, 2)), np.zeros((1000, 2))
        for packet in packets:
            filtered, state = sosfilt(sections, packet, axis=0, zi=state)
            recent = np.concatenate((recent[len(packet) :], np.square(filtered)))
            np.sqrt(recent.mean(axis=0)), np.sqrt(recent[-200:].mean(axis=0))

    levels, checks, peer = best_seconds(
        lambda: [meters.push(seats, sizes, tick) for tick in ticks],
        lambda: [watch.warnings(meters.watched(seats[0]), 0) for _ in packets[::50]],
        plainly,
    )
    levels, each = levels / STATIONS, 1e6 / len(packets)
    return Figure(
        "Live band-pass, RMS and envelope of a 20 ms packet, among 50 stations",
        f"{levels * each:.1f} us, and {checks * each:.1f} us for its share of the quality check",
        f"scipy and numpy per packet, with no check: {peer * each:.1f} us",
        "Faster",
        levels + checks < peer,
    )
