import { expect, test } from "vitest";
import { likelySide, type Progress, sideTrends } from "./sideTrends";
import { ticks } from "./trend";

const spread = (mean: number) => ({ mean, min: mean - 1, max: mean + 1 });

function item(on: string, series: string, more = {}) {
  const point = {
    series,
    vl: spread(200),
    vm: spread(100),
    vm_vl_ratio: 0.5,
    hold_s: 3,
    hold_level: "50 µV",
  };
  return { on, side: "left", purpose: "exercise", load_kg: 2, point, ...more };
}

function progress(units: Record<string, string | null>, items: object[]): Progress {
  const best = { value: 201 };
  const series = Object.entries(units).map(([key, unit]) => ({
    key,
    unit,
    side: "left",
    vl_best: best,
    vm_best: best,
  }));
  const goals = [{ side: "left", measure: "vm_peak_uv", value: 150 }];
  return { items, series, goals, cpm_runs: [], surgery_date: "2026-03-20" } as unknown as Progress;
}

const titled = (title: string, of: Progress) =>
  sideTrends(of, "left").filter((trend) => trend.title === title);

test("days count from the surgery across a change of the clocks, and sessions of one day stand apart", () => {
  const [load] = titled(
    "Load",
    progress({ a: "uV" }, [item("2026-03-19", "a"), item("2026-04-01", "a"), item("2026-04-01", "a")]),
  );
  expect(load?.entries.map(({ x }) => x)).toEqual([-1, 12, 12.3]);
});

test("series share no line, and units share no axis and no goal", () => {
  const items = ["a", "b", "c"].map((series, day) => item(`2026-04-0${day + 1}`, series));
  const peaks = titled("Peak RMS", progress({ a: "uV", b: "uV", c: null }, items));
  expect(
    peaks.map(({ unit, entries, goals }) => [unit, entries.map(({ groupName }) => groupName), goals.length]),
  ).toEqual([
    ["µV", ["L1", "L2"], 1],
    ["", ["L3"], 0],
  ]);
});

test("hold times at different levels are not joined", () => {
  const later = item("2026-04-02", "a");
  later.point.hold_level = "80 µV";
  const [hold] = titled("Hold time", progress({ a: "uV" }, [item("2026-04-01", "a"), later]));
  expect(new Set(hold?.entries.map(({ group }) => group)).size).toBe(2);
});

test("excluded sessions, references and the other side are on no chart", () => {
  const items = [{ excluded: true }, { purpose: "reference" }, { side: "right" }].map((more) =>
    item("2026-04-01", "a", more),
  );
  expect(sideTrends(progress({ a: "uV" }, items), "left")).toEqual([]);
});

test("the affected side opens first, unless only the other was treated", () => {
  const [left, right] = [item("2026-04-01", "a"), item("2026-04-02", "a", { side: "right" })];
  expect(likelySide("left", progress({}, [left, right]))).toBe("left");
  expect(likelySide("left", progress({}, [right]))).toBe("right");
});

test("ticks are round, cover the values, and exist for a flat line too", () => {
  expect(ticks(0, 336, 5)).toEqual([0, 100, 200, 300, 400]);
  expect(ticks(-0.04, 0.31, 5)).toEqual([-0.1, 0, 0.1, 0.2, 0.3, 0.4]);
  expect(ticks(0, 0, 5)).toEqual([0, 1]);
});
