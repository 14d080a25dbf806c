import { type ReactNode, useRef } from "react";
import { amplitudeScale } from "@/models/amplitude";
import type { Range } from "@/models/reduce";
import { Key } from "../Badge";
import { Lane, type Scene } from "../charts/Lane";
import { LiveText } from "../LiveText";
import styles from "./Lanes.module.css";

/** Lanes one above the other. Stale ones are greyed out. */
export function Lanes({ stale = false, children }: { stale?: boolean; children: ReactNode }) {
  return (
    <div className={styles.lanes} data-stale={stale}>
      {children}
    </div>
  );
}

interface CurveLaneProps extends Pick<Scene, "curves" | "spans" | "levels"> {
  title: string;
  /** A colour token for a swatch before the title. */
  colour?: string;
  unit: string | null | undefined;
  /** The key of the curves, and their present values. */
  readings?: readonly { name?: string; colour?: string; read?: () => number }[];
  version: (nowMs: number) => number;
  view: (nowMs: number) => Range;
  range: (view: Range) => Range;
  /** The time that the axis calls zero. By default it is the right edge. */
  originS?: number;
  timeAxis?: "clock" | "seconds";
  grow?: number;
}

/** A live lane whose heading, axis and readings share one unit. */
export function CurveLane(props: CurveLaneProps) {
  const { title, colour, unit, readings = [], curves, spans, levels, version, timeAxis, grow } = props;
  const scale = useRef(amplitudeScale(unit));
  const scene = (nowMs: number): Scene => {
    const view = props.view(nowMs);
    const range = props.range(view);
    scale.current = amplitudeScale(unit, Math.max(-range[0], range[1]));
    const originS = props.originS ?? view[1];
    return { view, range, originS, factor: scale.current.factor, curves, spans, levels };
  };
  const heading = (
    <>
      <strong>
        {colour ? <Key colour={colour}>{title}</Key> : title}{" "}
        <span className={styles.unit}>
          <LiveText read={() => scale.current.unit} />
        </span>
      </strong>
      {levels?.[0] && (
        <Key colour="muted" dashed>
          Target
        </Key>
      )}
      {readings.map(({ name = "", colour, read }) => (
        <span key={name} className={styles.entry}>
          {colour && <Key colour={colour}>{name}</Key>}
          {read && (
            <span className={styles.reading}>
              <LiveText read={() => scale.current.number(read())} />
            </span>
          )}
        </span>
      ))}
    </>
  );
  return <Lane label={`Live chart of ${title}`} {...{ heading, version, scene, timeAxis, grow }} />;
}
