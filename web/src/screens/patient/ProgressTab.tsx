import { ChartLine, FileUp, MoveDiagonal, Pencil } from "lucide-react";
import type { ReactNode } from "react";
import { Link } from "react-router";
import type { Schemas } from "@/api/client";
import { formatAmplitude } from "@/models/amplitude";
import { counted } from "@/models/days";
import { formatDateTime, SIDE_NAMES, type Side } from "@/models/format";
import { SIDE_OPTIONS } from "@/models/patient";
import { namedSeries, originOf, type Progress, sideTrends } from "@/models/progress/sideTrends";
import { LinkButton } from "@/widgets/Button";
import { DialogButton } from "@/widgets/DialogButton";
import { Choice } from "@/widgets/Fields";
import { Notice } from "@/widgets/Notice";
import { Card } from "@/widgets/Page";
import { GoalList } from "@/widgets/progress/GoalList";
import { TrendCharts } from "@/widgets/progress/TrendChart";
import { Weeks } from "@/widgets/progress/Weeks";
import { WithAside } from "@/widgets/Record";
import { Empty } from "@/widgets/States";
import { GoalEditor } from "./GoalEditor";
import styles from "./Patient.module.css";

const LATEST_SHOWN = 3;

interface ProgressProps {
  patient: Schemas["Patient"];
  progress: Progress;
}

interface TabProps extends ProgressProps {
  side: Side;
  onSide: (side: Side) => void;
  actions: ReactNode;
}

export function ProgressTab({ patient, progress, side, onSide, actions }: TabProps) {
  const trends = sideTrends(progress, side);
  return (
    <>
      <div className={`row spread ${styles.toolbar}`}>
        <Choice label="Side" hideLabel options={SIDE_OPTIONS} value={side} onChange={onSide} />
        <div className={`row ${styles.actions}`}>
          <LinkButton size="small" icon={MoveDiagonal} to={`/patients/${patient.id}/cpm`}>
            CPM prescription
          </LinkButton>
          {actions}
        </div>
      </div>
      <WithAside aside={<Plan patient={patient} progress={progress} side={side} />}>
        {trends.length ? (
          <>
            <NotJoined progress={progress} side={side} />
            <TrendCharts
              trends={trends}
              origin={originOf(progress)}
              numbered={Boolean(progress.surgery_date)}
            />
            <HowToRead progress={progress} side={side} />
          </>
        ) : (
          <Card>
            <Empty
              icon={ChartLine}
              title={`Nothing to chart for the ${side} knee yet`}
              action={
                <LinkButton icon={FileUp} to={`/import?patient=${patient.id}`}>
                  Import recordings
                </LinkButton>
              }
            >
              Start a session, or import earlier recordings. Each adds a point here.
            </Empty>
          </Card>
        )}
      </WithAside>
    </>
  );
}

function NotJoined({ progress, side }: { progress: Progress; side: Side }) {
  const series = namedSeries(progress, side);
  const cautions = new Set(series.flatMap(({ caution }) => caution ?? []));
  const last = series.at(-1);
  return (
    <>
      {last?.reason && (
        <Notice title={`These sessions form ${series.length} series, which are not joined.`}>
          Their amplitudes do not compare. The latest is {last.name}. {last.reason}
        </Notice>
      )}
      {[...cautions].map((caution) => (
        <Notice key={caution} tone="caution">
          {caution}
        </Notice>
      ))}
    </>
  );
}

function HowToRead({ progress, side }: { progress: Progress; side: Side }) {
  return (
    <div className="muted small">
      <p>
        By {progress.surgery_date ? "days since surgery" : "date"}. A dashed line is a goal. Amplitudes change
        with electrode placement, so no change here is claimed to be significant. Excluded sessions are on no
        chart.
      </p>
      <ul className="plain-list" aria-label="Series">
        {namedSeries(progress, side).map(({ key, name, sessions, label, reason, unit, vl_best, vm_best }) => (
          <li key={key}>
            {name && <strong>{name}: </strong>}
            {counted(sessions, "session")} with <bdi>{label}</bdi>. {reason} Best round:{" "}
            <Link to={`/sessions/${vl_best.session_id}`}>VL {formatAmplitude(vl_best.value, unit)}</Link>,{" "}
            <Link to={`/sessions/${vm_best.session_id}`}>VM {formatAmplitude(vm_best.value, unit)}</Link>.
          </li>
        ))}
      </ul>
    </div>
  );
}

function Plan({ patient, progress, side }: ProgressProps & { side: Side }) {
  const { goals, adherence, items } = progress;
  const edit = (
    <DialogButton
      size="small"
      kind="quiet"
      icon={Pencil}
      dialog={(close) => <GoalEditor patientId={patient.id} side={side} onClose={close} />}
    >
      Edit <span className="visually-hidden">goals</span>
    </DialogButton>
  );
  return (
    <>
      <Card title="Goals" actions={edit}>
        {goals.length ? (
          <GoalList goals={goals} />
        ) : (
          <p className="muted">None yet. A goal shows on its chart, and on the patient's own page.</p>
        )}
      </Card>
      {adherence.weeks.length > 0 && (
        <Card title="Adherence">
          <Weeks adherence={adherence} />
        </Card>
      )}
      {items.length > 0 && (
        <Card title="Latest sessions" flush>
          <ul className={`plain-list ${styles.latest}`}>
            {items
              .slice(-LATEST_SHOWN)
              .reverse()
              .map((item) => (
                <li key={item.session_id}>
                  <Link to={`/sessions/${item.session_id}`}>{formatDateTime(item.started_at)}</Link>
                  <p className="muted small">
                    {SIDE_NAMES[item.side]} · <bdi>{item.program_name}</bdi>
                    {item.excluded && " · Excluded"}
                  </p>
                </li>
              ))}
          </ul>
        </Card>
      )}
    </>
  );
}
