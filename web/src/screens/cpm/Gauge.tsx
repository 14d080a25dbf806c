import { type CpmView, formatReached, type Limits } from "@/models/cpm/words";
import { formatClock, formatNumber, formatQuantity, UNKNOWN } from "@/models/format";
import { Card, Stat } from "@/widgets/Page";
import styles from "./Cpm.module.css";
import { KneeDrawing } from "./KneeDrawing";
import { MachineBadge } from "./MachineLine";

interface GaugeProps {
  cpm: CpmView;
  live: boolean;
  prescription?: Limits;
  run?: [number, number];
}

const span = (limits?: Limits | null) => (limits ? ([limits.min_deg, limits.max_deg] as const) : undefined);

/** The knee as the machine reports it. What is not live is shown as unknown. */
export function Gauge({ cpm, live, prescription, run }: GaugeProps) {
  const now = live ? cpm : undefined;
  const [plan, progress] = [cpm.run?.plan, now?.run?.progress];
  const onKnee =
    plan && plan.angle_source !== "machine" && `Knee sensor ${formatQuantity(progress?.knee_deg, "°")}`;
  return (
    <Card title="Knee" actions={now && <MachineBadge cpm={now} />}>
      <KneeDrawing
        measured={now?.angle_deg ?? null}
        commanded={now?.in_use ? now.commanded_deg : null}
        machine={span(cpm.device_limits)}
        prescription={span(prescription)}
        run={run}
      />
      <div className={styles.fields}>
        <Stat
          label="Angle"
          value={formatQuantity(now?.angle_deg, "°")}
          note={onKnee || (progress && `Reached ${formatReached(progress)}`)}
        />
        <Stat label="Speed" value={formatNumber(now?.speed_deg_per_min)} unit="°/min" />
        <Stat
          label="Cycles"
          value={progress?.cycles ?? UNKNOWN}
          unit={plan?.cycles ? `of ${plan.cycles}` : ""}
        />
        <Stat label="Time left" value={formatClock(progress?.time_left_s)} />
      </div>
    </Card>
  );
}
