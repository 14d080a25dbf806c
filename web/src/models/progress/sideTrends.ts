/** One side's progress as charts. docs/progress.md says what may share a line. */

import type { components } from "@/api/schema";
import { amplitudeScale } from "../amplitude";
import { daysBetween } from "../days";
import { isKnown, type Side } from "../format";
import { apart, type Entry, grouped, type Trend } from "./trend";

type Schemas = components["schemas"];
export type Progress = Schemas["ProgressPage"];
type Item = Schemas["ProgressItem"];
type Measure = Schemas["Goal"]["measure"];

const MUSCLES = [
  { colour: "vl", label: "VL" },
  { colour: "vm", label: "VM" },
];
const LONE = [{ colour: "accent" }];

/** The day that the charts count from: that of the surgery, or else any. */
export const originOf = (progress: Progress) => progress.surgery_date ?? progress.today;

/** The side to open with: the affected one, unless only the other was ever treated. */
export function likelySide(affected: Side | "both" | null, progress?: Progress): Side | undefined {
  const treated = [...(progress?.cpm_runs ?? []), ...(progress?.items ?? [])].map(({ side }) => side);
  const one = affected === "both" ? null : affected;
  return one && (treated.includes(one) || !treated.length) ? one : treated.at(-1);
}

/** A side's series, each with the letter that the charts give it when there are several. */
export function namedSeries(progress: Progress, side: Side) {
  const own = progress.series.filter((series) => series.side === side);
  const name = (index: number) =>
    own.length > 1 ? `${side.charAt(0).toUpperCase()}${index + 1}` : undefined;
  return own.map((series, index) => ({ ...series, name: name(index) }));
}

/** Those that have something to show. */
export function sideTrends(progress: Progress, side: Side): Trend[] {
  const items = progress.items.filter(
    (item) => item.side === side && !item.excluded && item.purpose !== "reference",
  );
  const series = namedSeries(progress, side);
  const at = (on: string, to: string) => ({ x: daysBetween(originOf(progress), on), on, to });
  const goals = (measure: Measure, colour = "muted", factor = 1) =>
    progress.goals
      .filter((goal) => goal.side === side && goal.measure === measure)
      .map(({ value }) => ({ value: value * factor, colour }));
  const entries = (read: (item: Item) => Omit<Entry, "x" | "on"> | null | undefined | false) =>
    items.flatMap((item) => {
      const found = read(item) || null;
      return found?.values.some(isKnown) ? { ...at(item.on, `/sessions/${item.session_id}`), ...found } : [];
    });
  const inSeries = (key: string) => ({
    group: key,
    groupName: series.find((each) => each.key === key)?.name,
  });
  const between = (least: number | null, greatest: number | null) => ({
    values: [least, greatest],
    spreads: isKnown(least) && isKnown(greatest) ? [[least, greatest] as const] : undefined,
  });
  const range = {
    unit: "°",
    decimals: 0,
    lines: [
      { colour: "accent", label: "Straightest" },
      { colour: "angle", label: "Most bent" },
    ],
  };

  // Series of one unit share an axis, though never a line.
  const peaks = grouped(series, ({ unit }) => unit).map((alike): Trend => {
    const unit = alike[0]?.unit;
    const scale = amplitudeScale(
      unit,
      Math.max(...alike.flatMap((each) => [each.vl_best.value, each.vm_best.value])),
    );
    const { factor } = scale;
    return {
      title: "Peak RMS",
      about: unit ? "Mean and spread of the rounds" : "In an unknown unit",
      unit: scale.unit,
      decimals: scale.decimals,
      lines: MUSCLES,
      entries: entries(
        ({ point }) =>
          point &&
          alike.some(({ key }) => key === point.series) && {
            ...inSeries(point.series),
            values: [point.vl.mean * factor, point.vm.mean * factor],
            spreads: [point.vl, point.vm].map(({ min, max }) => [min * factor, max * factor] as const),
          },
      ),
      goals:
        unit === "uV" ? [...goals("vl_peak_uv", "vl", factor), ...goals("vm_peak_uv", "vm", factor)] : [],
    };
  });
  const levels = [...new Set(items.flatMap(({ point }) => point?.hold_level ?? []))];
  const trends: Trend[] = [
    ...peaks,
    {
      title: "Balance",
      about: "VM as a share of VL",
      unit: "%",
      decimals: 0,
      upTo: 100,
      lines: [{ colour: "delta" }],
      entries: entries(
        ({ point }) =>
          point && { ...inSeries(point.series), values: [point.vm_vl_ratio && 100 * point.vm_vl_ratio] },
      ),
      goals: goals("vm_percent_of_vl"),
    },
    {
      title: "Range of motion",
      about: "Flexion; 0° is straight",
      ...range,
      entries: entries(({ range_of_motion: motion }) => motion && between(motion.min_deg, motion.max_deg)),
      goals: [...goals("extension_lag_deg"), ...goals("flexion_deg")],
    },
    {
      title: "Hold time",
      about: levels.length > 1 ? "A line for each level" : `Above ${levels[0]}`,
      unit: "s",
      decimals: 1,
      lines: LONE,
      entries: entries(
        ({ point }) =>
          point && {
            group: `${point.series} ${point.hold_level}`,
            groupName: levels.length > 1 ? point.hold_level : inSeries(point.series).groupName,
            values: [point.hold_s],
          },
      ),
      goals: goals("hold_s"),
    },
    {
      title: "Load",
      about: "On the ankle",
      unit: "kg",
      decimals: 1,
      lines: LONE,
      entries: entries(({ load_kg }) => ({ values: [load_kg] })),
      goals: goals("load_kg"),
    },
    {
      title: "Pain",
      about: "0 to 10",
      unit: "",
      decimals: 0,
      upTo: 10,
      lines: [
        { colour: "line-strong", label: "Before" },
        { colour: "accent", label: "After" },
      ],
      entries: entries(({ pain_before, pain_after }) => ({ values: [pain_before, pain_after] })),
      goals: goals("pain"),
    },
    {
      title: "CPM runs",
      about: "Flexion that the machine reached",
      ...range,
      entries: progress.cpm_runs
        .filter((run) => run.side === side && isKnown(run.reached_max_deg))
        .map((run) => ({
          ...at(run.on, `/cpm-runs/${run.run_id}`),
          ...between(run.reached_min_deg, run.reached_max_deg),
        })),
      goals: goals("flexion_deg"),
    },
  ];
  return trends
    .filter((trend) => trend.entries.length)
    .map((trend) => ({ ...trend, entries: apart(trend.entries) }));
}
