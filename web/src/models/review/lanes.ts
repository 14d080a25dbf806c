/** A session's charts, all on one time axis, with another session laid over them if wanted. */

import type { components } from "@/api/schema";
import { amplitudeScale } from "../amplitude";
import { isKnown } from "../format";
import { conversion, scaleOf } from "./comparison";
import { type Line, lineOf, mergedTimes, resampled, stepsOf, timesOf } from "./lines";

type Traces = components["schemas"]["Traces"];

export interface Drawn {
  traces: Traces;
  result: components["schemas"]["Result"];
}

interface Stroke {
  label: string;
  colour: string;
  values: Line;
  dashed?: boolean;
  width?: number;
}

export interface Lane {
  title: string;
  time: number[];
  curves: Stroke[];
  scale: { unit: string; factor?: number; decimals?: number };
  height: number;
  fromZero?: boolean;
  reach?: number;
}

type Read = (drawn: Drawn) => Line | null;

const band =
  (name: "vl_rms" | "vm_rms" | "delta" | "delta_sum" | "angle_deg"): Read =>
  ({ traces }) =>
    traces[name] && lineOf(traces, traces[name]);

const maxima =
  (name: "vl_rms_max" | "vm_rms_max"): Read =>
  ({ traces, result }) =>
    stepsOf(
      timesOf(traces),
      result.rounds.map((round) => ({ ...round, value: round[name] })),
    );

/** The other session is dashed and in this one's unit. Raw signals are not overlaid: they would only blur. */
export function lanesOf(ours: Drawn, theirs?: Drawn): Lane[] {
  const { traces, result } = ours;
  const [ownTime, otherTime] = [timesOf(traces), theirs ? timesOf(theirs.traces) : []];
  const time = mergedTimes(ownTime, otherTime);
  const converted = theirs ? conversion(theirs.result.unit, result.unit) : null;
  const scale = scaleOf(result);

  const pair = (label: string, colour: string, read: Read, factor = converted): Stroke[] => {
    const [own, other] = [read(ours), theirs && factor !== null ? read(theirs) : null];
    const inOurUnit = other?.map((value) => value && value * (factor as number));
    return [
      ...(own ? [{ label, colour, values: resampled(ownTime, own, time) }] : []),
      ...(inOurUnit
        ? [{ label: `${label}, other`, colour, dashed: true, values: resampled(otherTime, inOurUnit, time) }]
        : []),
    ];
  };
  const level = (label: string, colour: string, value: number): Stroke => ({
    label,
    colour,
    dashed: true,
    width: 1,
    values: time.map(() => value),
  });
  const { target } = result;
  const targets =
    !target || theirs
      ? []
      : target.vl === target.vm
        ? [level("Target", "muted", target.vl)]
        : [level("VL target", "vl", target.vl), level("VM target", "vm", target.vm)];
  const alone = (
    title: string,
    label: string,
    colour: string,
    columns: Traces["vl"],
    unit: Lane["scale"],
  ): Lane => ({
    title,
    time: ownTime,
    curves: [{ label, colour, width: 1, values: lineOf(traces, columns) }],
    scale: unit,
    height: 100,
  });
  // One axis for both, or the weaker muscle would look as strong as the other.
  const raw = [traces.vl, traces.vm].flatMap(({ min, max }) => [...min, ...max]).filter(isKnown);
  const swingsAroundZero = raw.some((value) => value < 0);
  const reach = swingsAroundZero ? 1.05 * Math.max(...raw.map(Math.abs)) : undefined;
  const amplitudes = { time, scale, fromZero: true, height: 100 };

  const lanes: Lane[] = [
    {
      ...amplitudes,
      title: "RMS",
      height: 210,
      curves: [...pair("VL", "vl", band("vl_rms")), ...pair("VM", "vm", band("vm_rms")), ...targets],
    },
    {
      title: "Knee flexion",
      time,
      scale: { unit: "°" },
      height: 100,
      curves: pair("Angle", "angle", band("angle_deg"), 1),
    },
    { ...alone("Raw VL", "VL", "vl", traces.vl, scale), reach },
    { ...alone("Raw VM", "VM", "vm", traces.vm, scale), reach },
    { ...amplitudes, title: "Delta", curves: pair("|VL − VM|", "delta", band("delta")) },
    {
      ...amplitudes,
      title: "Delta sum",
      scale: sumScale(result),
      curves: pair("Sum", "delta", band("delta_sum")),
    },
    {
      ...amplitudes,
      title: "Maximum of each round",
      curves: [...pair("VL", "vl", maxima("vl_rms_max")), ...pair("VM", "vm", maxima("vm_rms_max"))],
    },
    ...traces.other_channels.map((channel) =>
      alone(
        `Channel ${channel.name}`,
        channel.name,
        "accent",
        channel,
        amplitudeScale(channel.unit, Math.max(0, ...channel.max.filter(isKnown))),
      ),
    ),
  ];
  return lanes.filter(({ curves }) => curves.length);
}

export function sumScale({ unit, delta_rms_sum }: Drawn["result"]) {
  return amplitudeScale(unit, delta_rms_sum);
}
