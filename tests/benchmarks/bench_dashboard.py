"""The live view in headless Chromium, drawn without a GPU, while a simulated session runs.

It counts the animation frames in which the raw VL chart was repainted. The peer is the frame rate of an empty
page in the same browser. Memory is the page's JavaScript heap and array buffers after a collection, once the
view has warmed up and again at the end. It watches for 40 s; `BENCH_DASHBOARD_S=600` gives the ten minutes.
Last, the cable is pulled, and the clock runs until the page says that its data is not live.
"""

import os
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.benchmarks.figures import Figure
from tests.support.browser import Visitor, chromium, put_dashboard
from tests.support.server import PASSWORD, RunningSite

WARM_UP_S = 10
LEAST_FPS = 55
MOST_GROWTH_MB = 2

FRAME_RATE = """([seconds, canvas]) => new Promise(done => {
  let [frames, painted, start] = [0, !canvas, performance.now()];
  const context = canvas?.getContext("2d");
  if (context) context.clearRect = function (...area) {
    painted = true;
    CanvasRenderingContext2D.prototype.clearRect.apply(this, area);
  };
  requestAnimationFrame(function count() {
    frames += painted;
    painted = !canvas;
    const elapsed = (performance.now() - start) / 1000;
    if (elapsed < seconds) requestAnimationFrame(count);
    else done(frames / elapsed);
  });
})"""
ALERT_SHOWN_AT = """() => new Promise(done => {
  const look = () => document.querySelector("[role=alert]") ? done(Date.now() / 1000) : requestAnimationFrame(look);
  look();
})"""


def megabytes(tools):
    tools.send("HeapProfiler.collectGarbage")
    heap = tools.send("Runtime.getHeapUsage")
    return (heap["usedSize"] + heap["backingStorageSize"]) / 1e6


def busy_seconds(tools):
    return next(
        each["value"]
        for each in tools.send("Performance.getMetrics")["metrics"]
        if each["name"] == "TaskDuration"
    )


def measure():
    seconds = float(os.environ.get("BENCH_DASHBOARD_S", 40))
    with TemporaryDirectory() as name, chromium() as browser:
        folder = Path(name)
        dashboard = put_dashboard(folder / "dashboard")
        with RunningSite(f"sqlite:///{folder / 'vastus.db'}", folder, static_dir=dashboard) as site:
            yield from watch(site, Visitor(browser, site.url), seconds)


def watch(site, visitor, seconds):
    page, station = visitor.page, site.simulated_station()
    visitor.sign_in(site.user(), PASSWORD)
    empty_fps = page.evaluate(FRAME_RATE, [3, None])
    site.start_session(
        station.id, program_id=site.program(rounds=int(seconds / 8) + 20, round_seconds=8)["id"]
    )
    page.goto(f"/stations/{station.id}")
    canvas = page.get_by_role("img", name="Live chart of VL raw").locator("canvas").element_handle()
    tools = visitor.context.new_cdp_session(page)
    page.evaluate(FRAME_RATE, [WARM_UP_S, canvas])
    tools.send("Performance.enable", {"timeDomain": "threadTicks"})
    before_mb, before_s = megabytes(tools), busy_seconds(tools)
    fps = page.evaluate(FRAME_RATE, [seconds, canvas])
    frame_ms = 1000 * (busy_seconds(tools) - before_s) / (fps * seconds)
    after_mb = megabytes(tools)
    assert not visitor.errors, visitor.errors
    yield Figure(
        f"Live view, frames a second over {seconds:g} s",
        f"{fps:.1f} ({fps / empty_fps:.0%}), with {frame_ms:.1f} ms of the page's thread for each",
        f"an empty page: {empty_fps:.1f}",
        f"at least {LEAST_FPS}",
        fps >= LEAST_FPS,
    )
    yield Figure(
        f"Live view, memory after {seconds:g} s",
        f"{after_mb:.1f} MB ({after_mb / before_mb:.2f}x)",
        f"at the start: {before_mb:.1f} MB",
        f"at most {MOST_GROWTH_MB} MB more",
        after_mb - before_mb <= MOST_GROWTH_MB,
    )

    page.get_by_role("alert").wait_for(state="detached")
    pulled_at = time.time()
    station.simulation.unplug()
    delay_s = page.evaluate(ALERT_SHOWN_AT) - pulled_at
    yield Figure(
        "Live view, from a pulled cable to the warning", f"{delay_s:.2f} s", "", "under 1 s", delay_s < 1
    )
