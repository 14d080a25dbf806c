import { formatDegrees, formatRange } from "@/models/cpm/words";
import { formatQuantity, isKnown } from "@/models/format";
import { Key } from "@/widgets/Badge";
import styles from "./KneeDrawing.module.css";

type Span = readonly [number, number];

interface KneeDrawingProps {
  measured: number | null;
  commanded: number | null;
  machine?: Span;
  prescription?: Span;
  run?: Span;
}

/** The knee is at the origin, the thigh lies to its left, and flexion turns the shank clockwise. */
const SCALE_RADIUS = 232;
const THIGH = "M-215-44C-150-50-60-36 0-29A29 29 0 0 1 0 29C-70 36-150 48-215 46Z";
const SHANK =
  "M0-29C30-27 100-17 158-14C166-18 172-40 177-60C180-70 193-69 194-58C195-30 194-8 192 8C191 19 178 20 162 14" +
  "C125 14 95 30 62 34C40 36 20 31 0 29A29 29 0 0 1 0-29Z";

function point(degrees: number, radius: number): [number, number] {
  const turn = (degrees * Math.PI) / 180;
  return [radius * Math.cos(turn), radius * Math.sin(turn)];
}

function arc([from, to]: Span): string {
  const sweep = `${SCALE_RADIUS} ${SCALE_RADIUS} 0 ${to - from > 180 ? 1 : 0} 1`;
  return `M${point(from, SCALE_RADIUS)}A${sweep} ${point(to, SCALE_RADIUS)}`;
}

/** The ends of the ranges, the innermost first, less those whose labels would overlap. */
function labelled(spans: (Span | undefined)[]): number[] {
  const ends: number[] = [];
  for (const end of spans.flatMap((span) => span ?? [])) {
    if (ends.every((other) => Math.abs(other - end) >= 9)) ends.push(end);
  }
  return ends;
}

export function KneeDrawing({ measured, commanded, machine, prescription, run }: KneeDrawingProps) {
  const turned = (degrees: number) => ({ rotate: `${degrees}deg` });
  const spoken = `Knee at ${isKnown(measured) ? formatQuantity(measured, "°") : "an unknown angle"}`;
  return (
    <figure className={styles.drawing}>
      <svg viewBox="-215 -112 515 396" role="img" aria-label={spoken}>
        {machine && <path className={styles.machine} d={arc(machine)} />}
        {prescription && <path className={styles.prescription} d={arc(prescription)} />}
        {run && <path className={styles.run} d={arc(run)} />}
        {labelled([run, prescription, machine]).map((degrees) => {
          const [x, y] = point(degrees, SCALE_RADIUS + 34);
          return (
            <text key={degrees} x={x} y={y}>
              {formatDegrees(degrees)}
            </text>
          );
        })}
        <path className={styles.leg} d={THIGH} />
        {isKnown(measured) && (
          <g className={styles.turning} style={turned(measured)}>
            <path className={styles.leg} d={SHANK} />
            <path className={styles.measured} d={`M0 0H${SCALE_RADIUS + 12}`} />
          </g>
        )}
        {isKnown(commanded) && (
          <g className={styles.turning} style={turned(commanded)}>
            <path className={styles.commanded} d={`M0 0H${SCALE_RADIUS - 26}`} />
            <path className={styles.pointer} d={`M${SCALE_RADIUS - 11} 0l-15-8v16Z`} />
          </g>
        )}
        <path className={styles.measured} d="M-200 0H0" />
        <circle r={7} />
      </svg>
      <figcaption className="row small">
        <Key colour="ink">Measured</Key>
        {isKnown(commanded) && (
          <Key colour="delta" dashed>
            Commanded {formatQuantity(commanded, "°")}
          </Key>
        )}
        {run && <Key colour="accent">Run {formatRange(...run)}</Key>}
        {prescription && <Key colour="line-strong">Prescription {formatRange(...prescription)}</Key>}
      </figcaption>
    </figure>
  );
}
