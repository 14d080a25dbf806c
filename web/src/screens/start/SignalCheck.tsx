import { useMutation } from "@tanstack/react-query";
import { CircleCheck, ScanLine, TriangleAlert } from "lucide-react";
import { answer, api } from "@/api/client";
import { useLiveStation } from "@/api/live";
import type { Side } from "@/models/format";
import { faultName, isUnderWay } from "@/models/live/session";
import type { StationView } from "@/models/live/views";
import { obstacle } from "@/models/start";
import { Advice } from "@/widgets/Advice";
import { Badge, Key } from "@/widgets/Badge";
import { Button } from "@/widgets/Button";
import { Lanes } from "@/widgets/live/CurveLane";
import { RawLanes } from "@/widgets/live/RawLanes";
import { Warnings } from "@/widgets/live/Warnings";
import { Notice } from "@/widgets/Notice";
import { Card } from "@/widgets/Page";
import { useStore } from "@/widgets/useStore";
import styles from "./Start.module.css";

/** A check counts only for the station and the leg that it was made on, and while the server still holds it. */
export function useSignalCheck(station: StationView | undefined, side: Side | null) {
  const { data, variables, error, isPending, mutate } = useMutation({
    meta: { inline: true },
    mutationFn: ({ station_id }: { station_id: string; side: Side | null }) =>
      answer(api.POST("/api/v1/stations/{station_id}/signal-check", { params: { path: { station_id } } })),
  });
  const same = variables?.station_id === station?.id && variables?.side === side;
  return {
    result: same && data && data.checked_at === station?.signal_check?.checked_at ? data : null,
    error: same ? error : null,
    running: isPending,
    run: (ifGood?: () => void) =>
      station && mutate({ station_id: station.id, side }, { onSuccess: ({ good }) => good && ifGood?.() }),
  };
}

export function SignalCheck({
  station,
  check,
}: {
  station?: StationView;
  check: ReturnType<typeof useSignalCheck>;
}) {
  const { result, running } = check;
  if (!station || obstacle(station)) {
    const why = isUnderWay(station?.session)
      ? "A session is under way there."
      : "It has no VL and VM channels.";
    return (
      <Card title="Signal check">
        {station ? (
          <Notice tone="caution" title={`${station.name} cannot be used.`}>
            <Advice text={station.problem ?? why} />
          </Notice>
        ) : (
          <p className="muted">Choose a station to see its signal.</p>
        )}
      </Card>
    );
  }
  const action = (
    <Button size="small" icon={ScanLine} busy={running} onClick={() => check.run()}>
      {result ? "Check again" : "Check now"}
    </Button>
  );
  return (
    <Card title="Signal check" actions={action}>
      <ul className={`plain-list ${styles.electrodes}`} aria-label="Electrodes" aria-live="polite">
        {(["VL", "VM"] as const).map((muscle) => {
          const good = result?.electrodes.find(({ channel }) => channel === muscle)?.good;
          const fault = result?.warnings.find(({ channel }) => channel === muscle || !channel);
          return (
            <li key={muscle}>
              <Key colour={muscle.toLowerCase()}>{muscle}</Key>
              {good === undefined ? (
                <Badge>{running ? "Keep the leg relaxed…" : "Not checked yet"}</Badge>
              ) : (
                <Badge tone={good ? "good" : "caution"} icon={good ? CircleCheck : TriangleAlert}>
                  {good ? "Good" : `Not good${fault ? `: ${faultName(fault.code)}` : ""}`}
                </Badge>
              )}
            </li>
          );
        })}
      </ul>
      <Warnings warnings={result?.warnings.length ? result.warnings : station.warnings} />
      <Preview key={station.id} stationId={station.id} />
    </Card>
  );
}

function Preview({ stationId }: { stationId: string }) {
  const station = useLiveStation(stationId);
  const [signals, link] = [useStore(station.signals), useStore(station.link)];
  return (
    <div className={styles.preview}>
      <Lanes stale={link !== "live"}>{signals && <RawLanes signals={signals} of="muscles" />}</Lanes>
    </div>
  );
}
