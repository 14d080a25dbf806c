import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { useState } from "react";
import { answer, api } from "@/api/client";
import { usePolling } from "@/api/polling";
import { type CpmView, formatReached } from "@/models/cpm/words";
import { formatClock, formatDateTime, SIDE_NAMES } from "@/models/format";
import { Button, LinkButton } from "@/widgets/Button";
import { Card } from "@/widgets/Page";
import { Loaded } from "@/widgets/States";
import { at } from "../live";
import { LogTable, RunBadge } from "./tables";

const [FEW, MANY] = [6, 200];
const REFRESH_MS = 10_000;

/** The patient's latest run. It is asked for again whenever the machine's state changes. */
export function LastRun({ patientId, cpm }: { patientId: string; cpm: CpmView }) {
  const { data } = useQuery({
    queryKey: ["last cpm run", patientId, cpm.state],
    queryFn: () =>
      answer(api.GET("/api/v1/cpm-runs", { params: { query: { patient_id: patientId, limit: 1 } } })),
    gcTime: 0,
  });
  const run = data?.items[0];
  return (
    run && (
      <Card title="Last run" actions={<RunBadge run={run} />}>
        <p>
          {formatDateTime(run.started_at)} · {SIDE_NAMES[run.side]} · {formatReached(run)} · Cycles:{" "}
          {run.cycles} · {formatClock(run.elapsed_s)}
        </p>
        <div className="row">
          <LinkButton to={`/cpm-runs/${run.id}`}>Open the run</LinkButton>
          <LinkButton kind="quiet" to={`/patients/${patientId}/cpm`}>
            All runs and prescriptions
          </LinkButton>
        </div>
      </Card>
    )
  );
}

export function StationLog({ stationId, cpm }: { stationId: string; cpm: CpmView }) {
  const [limit, setLimit] = useState(FEW);
  const log = useQuery({
    queryKey: ["cpm log", stationId, limit, cpm.state],
    queryFn: () =>
      answer(
        api.GET("/api/v1/stations/{station_id}/cpm/log", {
          params: { ...at(stationId).params, query: { limit } },
        }),
      ),
    placeholderData: keepPreviousData,
    refetchInterval: usePolling(REFRESH_MS),
    gcTime: 0,
  });
  if (log.data?.items.length === 0) return null;
  const more = log.data?.next && limit === FEW && (
    <Button size="small" onClick={() => setLimit(MANY)}>
      Show more
    </Button>
  );
  return (
    <Card title="Commands and faults" flush actions={more}>
      <Loaded query={log}>{({ items }) => <LogTable entries={items} />}</Loaded>
    </Card>
  );
}
