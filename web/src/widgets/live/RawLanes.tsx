import { useMemo } from "react";
import { weakEffort } from "@/models/amplitude";
import { axisRange } from "@/models/live/axisRange";
import type { Signals } from "@/models/live/signals";
import { extentOf, type Trace } from "@/models/live/trace";
import type { Range } from "@/models/reduce";
import { CurveLane } from "./CurveLane";

const SHOWN_S = 5;
/** The scale remembers this much, so that it holds from one contraction to the next. */
const SCALE_S = 15;

/** One scale for several traces, worked out only when they have grown. */
function sharedRange(signals: Signals, traces: Trace[], floor: number): () => Range {
  let known: { revision: number; range: Range } | undefined;
  return () => {
    if (known?.revision !== signals.revision) {
      const extent = extentOf(traces, signals.endS - SCALE_S, signals.endS);
      known = { revision: signals.revision, range: axisRange(extent, "middle", floor) };
    }
    return known.range;
  };
}

/** The last seconds of channels as they arrive: VL and VM on one scale, or all the others but the angle. */
export function RawLanes({ signals, of }: { signals: Signals; of: "muscles" | "others" }) {
  const lanes = useMemo(() => {
    const all = signals.layout.channels.map((channel, column) => ({
      ...channel,
      column,
      trace: signals.channels[column] as Trace,
    }));
    const muscles = ["vl", "vm"].flatMap((muscle) => all.filter(({ role }) => role === muscle));
    const range = (group: typeof all) =>
      sharedRange(
        signals,
        group.map(({ trace }) => trace),
        2 * weakEffort(group[0]?.unit),
      );
    if (of === "muscles") {
      const shared = range(muscles);
      return muscles.map((lane) => ({
        ...lane,
        title: `${lane.role?.toUpperCase()} ${lane.kind === "envelope" ? "envelope" : "raw"}`,
        colour: lane.role as string,
        range: shared,
      }));
    }
    return all
      .filter((lane) => !muscles.includes(lane) && lane.role !== "angle")
      .map((lane) => ({ ...lane, title: lane.name, colour: "angle", range: range([lane]) }));
  }, [signals, of]);

  const playhead = (nowMs: number) => signals.playheadS(nowMs);
  return lanes.map(({ column, title, colour, unit, trace, range }, index) => {
    const last = index === lanes.length - 1;
    return (
      <CurveLane
        key={column}
        {...{ title, colour, unit, range }}
        curves={[{ trace, colour, dense: true }]}
        version={playhead}
        view={(nowMs) => [playhead(nowMs) - SHOWN_S, playhead(nowMs)]}
        timeAxis={last ? "seconds" : undefined}
      />
    );
  });
}
