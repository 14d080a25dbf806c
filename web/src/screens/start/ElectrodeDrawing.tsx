import { useId } from "react";
import type { Side } from "@/models/format";
import styles from "./ElectrodeDrawing.module.css";

type Point = readonly [x: number, y: number];

// Landmarks of a right leg seen from the front. The left leg is its mirror image.
const WIDTH = 440;
const HIP_SPINE: Point = [168, 52];
const PATELLA_OUTER: Point = [190, 398];
const JOINT_SPACE_INNER: Point = [266, 430];

const along = ([x, y]: Point, share: number): Point => [
  HIP_SPINE[0] + (x - HIP_SPINE[0]) * share,
  HIP_SPINE[1] + (y - HIP_SPINE[1]) * share,
];

// The shares are SENIAM's. VL's pair lies along its fibres, and VM's almost across its line.
const SITES = [
  {
    muscle: "vl",
    end: PATELLA_OUTER,
    at: along(PATELLA_OUTER, 2 / 3),
    turnDeg: 74,
    share: "⅔ down",
    labelX: 62,
  },
  {
    muscle: "vm",
    end: JOINT_SPACE_INNER,
    at: along(JOINT_SPACE_INNER, 0.8),
    turnDeg: -26,
    share: "80% down",
    labelX: 372,
  },
] as const;

const LEG =
  "M156 0C142 46 128 104 131 168 134 250 156 318 167 370 171 392 167 410 168 430 169 458 159 482 158 520H272" +
  "C271 486 262 464 266 442 270 422 280 402 281 374 283 336 300 270 309 204 313 174 316 152 318 134 326 130 334 122 340 112V0Z";
const VASTUS_LATERALIS =
  "M152 104C137 150 139 206 150 262 158 304 170 346 192 368 201 352 204 318 200 276 194 210 178 146 152 104Z";
const VASTUS_MEDIALIS =
  "M252 206C246 252 230 300 226 338 224 362 234 382 250 384 268 384 275 358 275 326 275 284 266 244 252 206Z";
const RECTUS_FEMORIS =
  "M180 84C186 150 206 230 208 300 209 330 206 350 205 368M192 84C236 150 246 220 228 300";

/** Where the two pairs of electrodes go, as the therapist sees the leg when facing the patient. */
export function ElectrodeDrawing({ side }: { side: Side }) {
  const id = useId();
  const x = (onRightLeg: number) => (side === "right" ? onRightLeg : WIDTH - onRightLeg);
  const outward = side === "right" ? "end" : "start";
  const inward = side === "right" ? "start" : "end";
  return (
    <svg
      className={styles.drawing}
      viewBox={`0 0 ${WIDTH} 520`}
      role="img"
      aria-label={`The ${side} thigh from the front, with the VL electrodes on its outer side and the VM electrodes above the inner side of the kneecap`}
    >
      <linearGradient id={`${id}fade`} x2="0" y2="1">
        <stop offset="0" stopColor="#000" />
        <stop offset="0.1" stopColor="#fff" />
        <stop offset="0.88" stopColor="#fff" />
        <stop offset="1" stopColor="#000" />
      </linearGradient>
      <mask id={`${id}mask`}>
        <rect width={WIDTH} height="520" fill={`url(#${id}fade)`} />
      </mask>
      <g transform={side === "left" ? `translate(${WIDTH}) scale(-1 1)` : undefined}>
        <g mask={`url(#${id}mask)`}>
          <path d={LEG} className={styles.leg} />
          <path d={RECTUS_FEMORIS} className={styles.contour} />
          <path
            d="M204 424C206 446 209 462 212 476M228 424C226 446 223 462 220 476"
            className={styles.contour}
          />
        </g>
        <path d={VASTUS_LATERALIS} className={styles.muscle} data-muscle="vl" />
        <path d={VASTUS_MEDIALIS} className={styles.muscle} data-muscle="vm" />
        <path
          d="M190 396C190 378 202 371 216 371S242 378 242 396 228 427 216 427 190 414 190 396Z"
          className={styles.bone}
        />
        <path d="M160 52H112M182 398H128M274 430H304" className={styles.leader} />
        {SITES.map(({ muscle, end, at, turnDeg, labelX }) => (
          <g key={muscle} data-muscle={muscle}>
            <path d={`M${HIP_SPINE}L${end}`} className={styles.guide} />
            <path d={`M${at}H${labelX + (labelX < at[0] ? 34 : -34)}`} className={styles.pointer} />
            <circle cx={end[0]} cy={end[1]} r="4.5" className={styles.landmark} />
            <g transform={`translate(${at}) rotate(${turnDeg})`} className={styles.electrodes}>
              <rect x="-23" y="-12" width="46" height="24" rx="12" />
              <circle cx="-10.5" r="6" />
              <circle cx="10.5" r="6" />
            </g>
          </g>
        ))}
        <circle cx={HIP_SPINE[0]} cy={HIP_SPINE[1]} r="4.5" className={styles.landmark} />
      </g>
      {SITES.map(({ muscle, at, share, labelX }) => (
        <g key={muscle} data-muscle={muscle} textAnchor="middle">
          <text x={x(labelX)} y={at[1] + 8} className={styles.name}>
            {muscle.toUpperCase()}
          </text>
          <text x={x(labelX)} y={at[1] + 32}>
            {share}
          </text>
        </g>
      ))}
      <Caption x={x(104)} y={48} anchor={outward} lines={["Hip point", "(ASIS)"]} />
      <Caption x={x(120)} y={394} anchor={outward} lines={["Outer edge", "of kneecap"]} />
      <Caption x={x(312)} y={426} anchor={inward} lines={["Inner joint", "space"]} />
    </svg>
  );
}

function Caption(props: { x: number; y: number; anchor: "start" | "end"; lines: [string, string] }) {
  return (
    <text x={props.x} y={props.y} textAnchor={props.anchor}>
      {props.lines[0]}
      <tspan x={props.x} dy="22">
        {props.lines[1]}
      </tspan>
    </text>
  );
}
