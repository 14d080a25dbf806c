/** The patient's own charts: one line each, with where it began in words. */

import type { components } from "@/api/schema";
import { daysBetween } from "../days";
import type { Side } from "../format";
import { brief } from "./goals";
import { apart, type Trend } from "./trend";

type Plain = components["schemas"]["PlainProgress"];

const COLOURS: Record<string, string> = { vl_peak_uv: "vl", vm_peak_uv: "vm", vm_percent_of_vl: "delta" };

export function plainTrends({ charts, goals }: Plain, side: Side, origin: string): Trend[] {
  return charts
    .filter((chart) => chart.side === side)
    .map(({ measure, title, unit, readings, lower_is_better }) => ({
      title,
      about: `Began at ${brief(readings[0]?.value ?? Number.NaN, unit)}${lower_is_better ? ". Lower is better" : ""}`,
      unit,
      decimals: ["s", "kg"].includes(unit) ? 1 : 0,
      upTo: measure === "pain" ? 10 : undefined,
      lines: [{ colour: COLOURS[measure] ?? "accent" }],
      entries: apart(readings.map(({ on, value }) => ({ x: daysBetween(origin, on), on, values: [value] }))),
      goals: goals
        .filter((goal) => goal.side === side && goal.measure === measure)
        .map(({ value }) => ({ value, colour: "muted" })),
    }));
}
