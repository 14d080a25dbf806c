import { useQuery } from "@tanstack/react-query";
import { Download } from "lucide-react";
import { useParams } from "react-router";
import { answer, api } from "@/api/client";
import { formatLimits, formatReached } from "@/models/cpm/words";
import { formatClock, formatDateTime } from "@/models/format";
import { LinkButton } from "@/widgets/Button";
import { Notice } from "@/widgets/Notice";
import { Card, Page, Stat } from "@/widgets/Page";
import { PatientBar } from "@/widgets/PatientBar";
import { Loaded } from "@/widgets/States";
import styles from "../Cpm.module.css";
import { Facts, storedPlanFacts } from "../Facts";
import { RunCharts } from "./RunCharts";
import { LogTable, RunBadge } from "./tables";

const LOG_SHOWN = 1000;

async function gather(run_id: string) {
  const path = { run_id };
  const run = await answer(api.GET("/api/v1/cpm-runs/{run_id}", { params: { path } }));
  const [patient, log] = await Promise.all([
    answer(api.GET("/api/v1/patients/{patient_id}", { params: { path: { patient_id: run.patient_id } } })),
    answer(api.GET("/api/v1/cpm-runs/{run_id}/log", { params: { path, query: { limit: LOG_SHOWN } } })),
  ]);
  return { run, patient, log };
}

export default function RunScreen() {
  const { runId = "" } = useParams();
  const gathered = useQuery({
    queryKey: ["cpm run", runId],
    queryFn: () => gather(runId),
    refetchInterval: ({ state }) => (state.data?.run.status === "running" || state.error ? 3000 : false),
  });
  return <Loaded query={gathered}>{(data) => <Run {...data} />}</Loaded>;
}

function Run({ run, patient, log }: Awaited<ReturnType<typeof gather>>) {
  const running = run.status === "running";
  const troubled = run.status === "fault" || run.status === "interrupted";
  return (
    <Page
      title="CPM run"
      subtitle={`${formatDateTime(run.started_at)}, started by ${run.started_by}`}
      bar={<PatientBar patient={patient} side={run.side} />}
      actions={
        <>
          <LinkButton to={running ? `/stations/${run.station_id}/cpm` : `/patients/${patient.id}/cpm`}>
            {running ? "Go to the machine" : "All runs"}
          </LinkButton>
          {run.recording_id && (
            <LinkButton icon={Download} to={`/api/v1/cpm-runs/${run.id}/signal.csv`} reloadDocument>
              Raw samples
            </LinkButton>
          )}
        </>
      }
    >
      {troubled && <Notice tone={run.fault ? "fault" : "caution"}>{run.end_reason}</Notice>}
      <div className={styles.halves} data-even>
        <Card title="Outcome" actions={<RunBadge run={run} />}>
          <div className="row spread">
            <Stat label="Range reached" value={formatReached(run)} />
            <Stat label="Cycles" value={run.cycles} />
            <Stat label="Time" value={formatClock(run.elapsed_s)} />
          </div>
          {!troubled && <p className="muted">{run.end_reason}</p>}
        </Card>
        <Card title="Settings">
          <Facts facts={{ ...storedPlanFacts(run.plan), Prescription: formatLimits(run.prescription) }} />
        </Card>
      </div>
      <Card
        title="Trace"
        actions={!running && <span className="muted small">Drag to zoom, double-click for all</span>}
      >
        <RunCharts
          runId={run.id}
          plan={run.plan}
          unit={run.emg_unit}
          elapsedS={running ? run.elapsed_s : undefined}
        />
      </Card>
      <Card title={log.next ? `The last ${LOG_SHOWN} commands and faults` : "Commands and faults"} flush>
        <LogTable entries={log.items} />
      </Card>
    </Page>
  );
}
