import { ChevronLeft, ChevronRight, Maximize2, ZoomIn, ZoomOut } from "lucide-react";
import { useMemo } from "react";
import { formatNumber } from "@/models/format";
import type { Range } from "@/models/reduce";
import { lanesOf } from "@/models/review/lanes";
import { scaled, shifted, within } from "@/models/review/zoom";
import { Button } from "@/widgets/Button";
import { TimeChart } from "@/widgets/charts/TimeChart";
import { ProblemNotice } from "@/widgets/Notice";
import { Card } from "@/widgets/Page";
import { Loaded } from "@/widgets/States";
import { type Reviewed, useTraces } from "./queries";
import styles from "./Review.module.css";

interface SignalsProps {
  shown: Reviewed;
  compared?: Reviewed;
  range: Range | null;
  onRange: (range: Range | null) => void;
}

const ZOOM = 4;
const MOVES = [
  { name: "Earlier", icon: ChevronLeft, move: (view: Range) => shifted(view, -0.5) },
  { name: "Later", icon: ChevronRight, move: (view: Range) => shifted(view, 0.5) },
  { name: "Zoom in", icon: ZoomIn, move: (view: Range) => scaled(view, 1 / ZOOM) },
  { name: "Zoom out", icon: ZoomOut, move: (view: Range) => scaled(view, ZOOM) },
  { name: "Show all", icon: Maximize2, move: () => null },
];

const AXIS_PX = 20;
const withAxis = (index: number, lanes: unknown[]) => index % 3 === 0 || index === lanes.length - 1;
const secondsOf = (each?: Reviewed) => (each ? each.result.samples / each.result.sample_rate_hz : 0);

export function Signals({ shown, compared, range: wanted, onRange }: SignalsProps) {
  const { result, session } = shown;
  const duration_s = Math.max(secondsOf(shown), secondsOf(compared));
  const { sample_rate_hz } = result;
  const range = useMemo(
    () => wanted && within(wanted, { duration_s, sample_rate_hz }),
    [wanted, duration_s, sample_rate_hz],
  );
  const view = range ?? ([0, duration_s] as const);
  const [ours, theirs] = [useTraces(shown, range), useTraces(compared, range)];
  const lanes = useMemo(
    () =>
      ours.data &&
      lanesOf(
        { traces: ours.data, result },
        theirs.data && compared && { traces: theirs.data, result: compared.result },
      ),
    [ours.data, result, theirs.data, compared?.result],
  );
  const shades = result.rounds.map(({ start_s, end_s }) => ({ from: start_s, to: end_s }));
  const spans = (labelled: boolean) => [
    ...shades.map((shade, index) => ({
      ...shade,
      label: labelled ? `Round ${result.rounds[index]?.round}` : undefined,
    })),
    ...session.markers.map(({ at_s, text }) => ({ from: at_s, label: labelled ? text : undefined })),
  ];

  const decimals = view[1] - view[0] < 2 ? 3 : 1;
  const detail = ours.coarse ? "" : ours.data?.samples_per_column === 1 ? ", every sample" : "";
  return (
    <Card>
      <div className={`row spread ${styles.toolbar}`}>
        <div>
          <h2>Signals</h2>
          <p className="muted small number" role="status">
            {formatNumber(view[0], decimals)} to {formatNumber(view[1], decimals)} s
            {range ? detail : ". Drag to zoom."}
          </p>
        </div>
        <div className={`row ${styles.tools}`}>
          {MOVES.map(({ name, icon, move }) => (
            <Button key={name} size="small" icon={icon} iconOnly onClick={() => onRange(move(view))}>
              {name}
            </Button>
          ))}
        </div>
      </div>
      <ProblemNotice error={(lanes && ours.error) ?? theirs.error} />
      <Loaded query={{ ...ours, data: lanes }}>
        {(loaded) => (
          <div id="signals" className={styles.lanes}>
            {loaded.map((lane, index) => (
              // A lane is built anew when a marker comes or goes, since spans alone do not repaint it.
              <TimeChart
                key={`${index} ${session.markers.length}`}
                {...lane}
                hideTimeAxis={!withAxis(index, loaded)}
                height={lane.height + (withAxis(index, loaded) ? AXIS_PX : 0)}
                spans={spans(index === 0)}
                range={view}
                onRange={onRange}
                group="review"
              />
            ))}
          </div>
        )}
      </Loaded>
    </Card>
  );
}
