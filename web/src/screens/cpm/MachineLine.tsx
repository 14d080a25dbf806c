import { MoveDiagonal } from "lucide-react";
import { Link } from "react-router";
import { activity, type CpmView, isUnconfirmed } from "@/models/cpm/words";
import { formatClock, formatQuantity, fullName } from "@/models/format";
import { Badge } from "@/widgets/Badge";
import { LinkButton } from "@/widgets/Button";
import { SideMark } from "@/widgets/PatientBar";
import { useMachines } from "./live";

export function MachineBadge({ cpm }: { cpm: CpmView }) {
  const tone = cpm.fault || isUnconfirmed(cpm) ? "fault" : cpm.in_use ? "good" : "neutral";
  return <Badge tone={tone}>{activity(cpm)}</Badge>;
}

/** Whose leg is in the machine and how far the run has come, or what is wrong. */
export function MachineFacts({ cpm }: { cpm: CpmView }) {
  const progress = cpm.run?.progress;
  return (
    <>
      {cpm.leg && (cpm.in_use || cpm.fault) && (
        <div className="row spread">
          <strong>
            <bdi>{fullName(cpm.leg.patient)}</bdi>
          </strong>
          <SideMark side={cpm.leg.side} />
        </div>
      )}
      {progress && (
        <p className="muted small number">
          {formatQuantity(cpm.angle_deg, "°")} · Cycles: {progress.cycles} ·{" "}
          {formatClock(progress.time_left_s)} left
        </p>
      )}
      {cpm.fault_cause && <p className="small">{cpm.fault_cause}</p>}
    </>
  );
}

/** In a station's card on the clinic overview. */
export function MachineLine({ stationId }: { stationId: string }) {
  const { station, cpm } = useMachines().beds.get(stationId) ?? {};
  if (!cpm?.present) return null;
  return (
    <>
      <div className="row spread">
        <Link to={`/stations/${stationId}/cpm`} aria-label={`CPM machine at ${station?.name}`}>
          CPM machine
        </Link>
        <MachineBadge cpm={cpm} />
      </div>
      <MachineFacts cpm={cpm} />
    </>
  );
}

export function MachineLink({ stationId }: { stationId: string }) {
  return (
    useMachines().beds.get(stationId)?.cpm?.present && (
      <LinkButton icon={MoveDiagonal} to={`/stations/${stationId}/cpm`}>
        CPM machine
      </LinkButton>
    )
  );
}
