"""One side's measures over the days."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from datetime import timedelta

from app.reports.pdf import wording
from app.reports.pdf.charts import Axis, Chart, Colour
from app.reports.pdf.session_charts import MUSCLE_LEGEND
from app.reports.pdf.wording import Amplitudes
from app.reports.progress.adherence import Adherence
from app.reports.progress.goals import Measure
from app.reports.progress.items import Dated, EmgPoint
from app.reports.progress.overview import Progress
from app.reports.progress.series import VOLTAGE_UNIT
from app.therapy.program import Side

Line = Sequence[tuple[float, float | None]]
MOST_DOTS = 80


class SideCharts:
    """The x axis counts days from the surgery, or from the first treatment if there was none."""

    def __init__(self, progress: Progress, side: Side, series_names: dict[str, str]) -> None:
        self._progress, self._side, self._names = progress, side, series_names
        kept = [item for item in progress.items if not item.excluded and item.purpose != "reference"]
        dates = [each.on for each in (*kept, *progress.cpm_runs)] or [progress.today]
        self._origin = progress.surgery_date or min(dates)
        first, last = (min(dates) - self._origin).days, (max(dates) - self._origin).days
        margin = max(1, (last - first) * 0.04)
        label = None if progress.surgery_date else self._date_label
        self._days = Axis.between(first - margin, last + margin, 6, least_step=1, label=label)
        self._items = [item for item in kept if item.side == side]
        self._points = [(self._day(item), item.point) for item in self._items if item.point]

    def charts(self) -> list[Chart]:
        """Those that have something to show."""
        series = [each for each in self._progress.series if each.side == self._side]
        # Volts share an axis, though not a line. Of the other units only the latest series is drawn.
        in_volts = {each.key for each in series if each.unit == VOLTAGE_UNIT}
        charts = [self._peaks(in_volts, VOLTAGE_UNIT)]
        charts += [self._peaks({each.key}, each.unit) for each in series if each.key not in in_volts][-1:]
        ratios = self._lines(lambda p: p.series, lambda p: p.vm_vl_ratio and 100 * p.vm_vl_ratio)
        holds = self._lines(lambda p: (p.series, p.hold_level), lambda p: p.hold_s)
        loads = [(self._day(item), item.load_kg) for item in self._items]
        before, after = (
            [(self._day(i), getattr(i, name)) for i in self._items] for name in ("pain_before", "pain_after")
        )
        pain = self._chart("Pain", "0 to 10", [("muted", before), ("accent", after)], ["pain"], up_to=10)
        if pain:
            pain.legend[:0] = [("muted", "Before"), ("accent", "After")]
        charts += [
            self._chart(
                "Balance", "VM as % of VL", [("delta", line) for line in ratios], ["vm_percent_of_vl"], 100
            ),
            self._motion(),
            self._chart("Hold time", "s a round", [("accent", line) for line in holds], ["hold_s"]),
            self._chart("Load", "kg", [("accent", loads)], ["load_kg"]),
            pain,
        ]
        return [chart for chart in charts if chart]

    def _peaks(self, keys: set[str], unit: str | None) -> Chart | None:
        points = [(day, point) for day, point in self._points if point.series in keys]
        if not points:
            return None
        largest = max(max(point.vl.max, point.vm.max) for _, point in points)
        scale = Amplitudes.reaching(largest, unit)
        vl_goals, vm_goals = (
            [goal * scale.factor for goal in self._goals([measure]) if unit == VOLTAGE_UNIT]
            for measure in ("vl_peak_uv", "vm_peak_uv")
        )
        y = Axis.around([largest * scale.factor, *vl_goals, *vm_goals], 5)
        chart = Chart("Peak RMS and its spread", scale.axis_unit, self._days, y, list(MUSCLE_LEGEND))
        for key in sorted(keys):
            for colour, _ in MUSCLE_LEGEND:
                spreads = [(day, getattr(point, colour)) for day, point in points if point.series == key]
                band = [(day, each.min * scale.factor, each.max * scale.factor) for day, each in spreads]
                if band[0][0] == band[-1][0]:  # within one day it would have no width
                    half = (self._days.high - self._days.low) / 120
                    low, high = min(each[1] for each in band), max(each[2] for each in band)
                    band = [(band[0][0] + shift, low, high) for shift in (-half, half)]
                chart.fill("band", colour, band)
                _draw(chart, colour, [(day, each.mean * scale.factor) for day, each in spreads])
            if sum(each.side == self._side for each in self._progress.series) > 1:
                day, lower = next((day, min(p.vl.mean, p.vm.mean)) for day, p in points if p.series == key)
                chart.labels.append((self._days.place(day), y.place(lower * scale.factor), self._names[key]))
        return self._with_goals(self._with_goals(chart, vl_goals, "vl"), vm_goals, "vm")

    def _motion(self) -> Chart | None:
        moved = [(self._day(item), item.range_of_motion) for item in self._items if item.range_of_motion]
        runs = [run for run in self._progress.cpm_runs if run.side == self._side]
        machine = [
            (self._day(run), deg)
            for run in runs
            for deg in (run.reached_min_deg, run.reached_max_deg)
            if deg is not None
        ]
        if not moved and not machine:
            return None
        goals = self._goals(["extension_lag_deg", "flexion_deg"])
        band = [(day, motion.min_deg, motion.max_deg) for day, motion in moved]
        y = Axis.around([*(deg for _, *pair in (*band, *machine) for deg in pair), *goals], 5)
        chart = Chart("Range of motion", "degrees of flexion", self._days, y)
        chart.fill("band", "accent", band)
        _draw(chart, "accent", [(day, least) for day, least, _ in band])
        _draw(chart, "accent", [(day, most) for day, _, most in band])
        if machine:
            chart.add("rings", "delta", machine)
            chart.legend.append(("delta", "CPM"))
        return self._with_goals(chart, goals)

    def _chart(
        self,
        title: str,
        unit: str,
        lines: list[tuple[Colour, Line]],
        measures: list[Measure],
        up_to: float = 0,
    ) -> Chart | None:
        values = [value for _, line in lines for _, value in line if value is not None]
        if not values:
            return None
        goals = self._goals(measures)
        chart = Chart(title, unit, self._days, Axis.around([*values, *goals, up_to], 5))
        for colour, line in lines:
            _draw(chart, colour, line)
        return self._with_goals(chart, goals)

    def _lines(
        self, key: Callable[[EmgPoint], Hashable], value: Callable[[EmgPoint], float | None]
    ) -> Iterable[Line]:
        lines: dict[Hashable, list[tuple[float, float | None]]] = defaultdict(list)
        for day, point in self._points:
            lines[key(point)].append((day, value(point)))
        return lines.values()

    def _goals(self, measures: list[Measure]) -> list[float]:
        return [
            goal.value
            for goal in self._progress.goals
            if goal.side == self._side and goal.measure in measures
        ]

    def _with_goals(self, chart: Chart, goals: list[float], colour: Colour = "angle") -> Chart:
        for goal in goals:
            chart.add("dashes", colour, [(self._days.low, goal), (self._days.high, goal)])
        return chart

    def _day(self, dated: Dated) -> float:
        return (dated.on - self._origin).days

    def _date_label(self, days: float) -> str:
        return wording.day(self._origin + timedelta(days=days), year=False)


def adherence_chart(adherence: Adherence) -> Chart:
    weeks, planned = adherence.weeks, adherence.days_per_week
    x = Axis.between(0.4, len(weeks) + 0.6, 8, least_step=1)
    y = Axis.around([planned, *(week.days for week in weeks)], least_step=1)
    chart = Chart("Days of treatment", f"a week, from {wording.day(weeks[0].starts_on)}", x, y)
    for number, week in enumerate(weeks, start=1):
        chart.bar("accent", number - 0.3, number + 0.3, week.days, faint=not week.finished)
    chart.add("dashes", "angle", [(x.low, planned), (x.high, planned)])
    return chart


def _draw(chart: Chart, colour: Colour, line: Line) -> None:
    taken = [(day, value) for day, value in line if value is not None]
    chart.add("line", colour, taken)
    if len(taken) <= MOST_DOTS:
        chart.add("dots", colour, taken)
