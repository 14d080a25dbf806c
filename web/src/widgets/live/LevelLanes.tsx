import { weakEffort } from "@/models/amplitude";
import { axisRange } from "@/models/live/axisRange";
import type { Levels } from "@/models/live/frame";
import { isUnderWay, sessionWindow } from "@/models/live/session";
import { NO_LEVELS, type Signals } from "@/models/live/signals";
import { extentOf, type Trace } from "@/models/live/trace";
import type { SessionView } from "@/models/live/views";
import type { Range } from "@/models/reduce";
import type { Span } from "../charts/annotations";
import { CurveLane } from "./CurveLane";

const IDLE_SECONDS = 30;
const LEAST_ANGLE_SPAN_DEG = 60;

interface LevelLanesProps {
  signals: Signals;
  /** Without one, the last half minute scrolls by. */
  session?: SessionView;
  stale?: boolean;
}

/** Both RMS curves, their difference and the knee angle, on one time axis. */
export function LevelLanes({ signals, session, stale }: LevelLanesProps) {
  const { channels, sample_rate_hz: rateHz } = signals.layout;
  const { vl, vm, delta, angle } = signals.curves;
  const unit = signals.unit;
  const roles = channels.map(({ role }) => role);
  const hasAngle =
    roles.includes("angle") || (roles.includes("thigh_pitch") && roles.includes("shank_pitch"));

  const ended = session && !isUnderWay(session);
  const startS = (session?.first_sample ?? 0) / rateHz;
  const spans: Span[] = [
    ...(session?.spans ?? []).map(({ number, start, stop }) => ({
      from: start / rateHz - startS,
      to: stop / rateHz - startS,
      label: `Round ${number}`,
    })),
    ...(session?.markers ?? []).map(({ at_s, text }) => ({ from: at_s, label: text })),
  ];
  const unlabelled = spans.map(({ from, to }) => ({ from, to }));
  const timeAxis = session ? "clock" : "seconds";
  const shared = {
    version: () => signals.revision,
    view: (): Range =>
      session ? sessionWindow(session, rateHz, signals.endS) : [signals.endS - IDLE_SECONDS, signals.endS],
    originS: session && startS,
  };
  const fromZero = (traces: Trace[], floor: number) => (view: Range) =>
    axisRange(extentOf(traces, ...view), "zero", floor);
  const reading = (read: (levels: Levels) => number) =>
    ended ? undefined : () => read(stale ? NO_LEVELS : signals.levels);
  const target = session?.target;

  return (
    <>
      <CurveLane
        {...shared}
        title="RMS"
        unit={unit}
        grow={4}
        curves={[
          { trace: vl, colour: "vl" },
          { trace: vm, colour: "vm" },
        ]}
        readings={[
          { name: "VL", colour: "vl", read: reading(({ vlRms }) => vlRms) },
          { name: "VM", colour: "vm", read: reading(({ vmRms }) => vmRms) },
        ]}
        range={fromZero(
          [vl, vm],
          Math.max(weakEffort(unit), 1.2 * Math.max(target?.vl ?? 0, target?.vm ?? 0)),
        )}
        spans={spans}
        levels={
          target
            ? (["vl", "vm"] as const).map((muscle) => ({
                value: target[muscle],
                colour: target.vl === target.vm ? "muted" : muscle,
              }))
            : []
        }
      />
      <CurveLane
        {...shared}
        title="|VL − VM|"
        unit={unit}
        curves={[{ trace: delta, colour: "delta" }]}
        colour="delta"
        readings={[{ read: reading(({ vlRms, vmRms }) => Math.abs(vlRms - vmRms)) }]}
        range={fromZero([delta], weakEffort(unit))}
        spans={unlabelled}
        timeAxis={hasAngle ? undefined : timeAxis}
      />
      {hasAngle && (
        <CurveLane
          {...shared}
          title="Knee flexion"
          unit="°"
          curves={[{ trace: angle, colour: "angle" }]}
          colour="angle"
          readings={[{ read: reading(({ angleDeg }) => angleDeg) }]}
          range={fromZero([angle], LEAST_ANGLE_SPAN_DEG)}
          spans={unlabelled}
          timeAxis={timeAxis}
        />
      )}
    </>
  );
}
