import { useMutation } from "@tanstack/react-query";
import { Play } from "lucide-react";
import { useState } from "react";
import { useNavigate, useSearchParams } from "react-router";
import { answer, create } from "@/api/client";
import { useClinic } from "@/api/live";
import { formatDate, formatDuration, SIDE_NAMES, type Side } from "@/models/format";
import { programSeconds, totalRounds } from "@/models/live/session";
import { firstChoices, likelyStation, obstacle } from "@/models/start";
import { Button, LinkButton } from "@/widgets/Button";
import { Choice, NumberField, SelectField } from "@/widgets/Fields";
import { ServerLost, StorageNotice } from "@/widgets/live/LinkNotice";
import { PatientScreenLink } from "@/widgets/live/PatientScreenLink";
import { Notice, ProblemNotice } from "@/widgets/Notice";
import { Card, Page } from "@/widgets/Page";
import { PainScale } from "@/widgets/PainScale";
import { PatientBar } from "@/widgets/PatientBar";
import { useStore } from "@/widgets/useStore";
import { OrderChoice } from "./OrderChoice";
import { Placement } from "./Placement";
import { SignalCheck, useSignalCheck } from "./SignalCheck";
import type { Gathered } from "./Start";
import styles from "./Start.module.css";

const COUNT_IN_S = 5;
const USUAL_STATION = "vastus.station";
const SIDES = (["left", "right"] as const).map((value) => ({ value, label: SIDE_NAMES[value] }));

export function StartForm({ patient, programs, orders, last, repeated }: Gathered) {
  const [address] = useSearchParams();
  const [first] = useState(() =>
    firstChoices(
      patient,
      programs.map(({ id }) => id),
      { repeated, last },
    ),
  );
  const [side, setSide] = useState(
    SIDES.find(({ value }) => value === address.get("side"))?.value ?? first.side,
  );
  const [programId, setProgramId] = useState(first.programId);
  const [loadKg, setLoadKg] = useState(first.loadKg);
  const [orderId, setOrderId] = useState(
    orders.find(({ id }) => id === (address.get("order") ?? (repeated ?? last)?.order_id))?.id ?? "",
  );
  const [pain, setPain] = useState<number | null>(null);
  const program = programs.find(({ id }) => id === programId);

  const clinic = useClinic();
  const [stations, link] = [useStore(clinic.stations), useStore(clinic.link)];
  const storageProblem = useStore(clinic.storageProblem);
  // Once a station is shown it stays, so that the choice never changes under the therapist's hand.
  const [stationId, setStationId] = useState(address.get("station"));
  const likely = likelyStation(stations, [
    localStorage.getItem(USUAL_STATION),
    (repeated ?? last)?.station_id,
  ]);
  if (!stationId && likely) setStationId(likely);
  const station = stations.find(({ id }) => id === stationId);
  const check = useSignalCheck(station, side);

  const navigate = useNavigate();
  const start = useMutation({
    meta: { inline: true },
    mutationFn: (station_id: string) => {
      const choices = { side: side as Side, program_id: programId, load_kg: loadKg, pain_before: pain };
      const body = {
        patient_id: patient.id,
        station_id,
        order_id: orderId || null,
        count_in_s: COUNT_IN_S,
        ...choices,
      };
      return answer(create("/api/v1/sessions", { body }));
    },
  });
  const begin = () => {
    if (!station) return;
    localStorage.setItem(USUAL_STATION, station.id);
    start.mutate(station.id, { onSuccess: () => navigate(`/stations/${station.id}`) });
  };
  const submit = () => {
    start.reset();
    if (check.result) begin();
    else check.run(begin);
  };

  const facts = [patient.diagnosis, patient.surgery_date && `Surgery ${formatDate(patient.surgery_date)}`];
  const bar = <PatientBar patient={patient} side={side} facts={facts} />;
  const change = (
    <LinkButton size="small" to={stationId ? `/start?station=${stationId}` : "/start"}>
      Change patient
    </LinkButton>
  );
  const affected = SIDES.find(({ value }) => value === patient.affected_side)?.value;
  const busy = check.running || start.isPending;

  return (
    <Page title="Start a session" hideTitle bar={bar}>
      {link === "lost" ? <ServerLost /> : <StorageNotice problem={storageProblem} />}
      <form
        className={styles.start}
        onSubmit={(event) => {
          event.preventDefault();
          submit();
        }}
      >
        <Card title="New session" actions={change} className={styles.choices}>
          <fieldset className={`stack ${styles.fields}`} disabled={busy}>
            <Choice label="Side" required options={SIDES} value={side} onChange={setSide} />
            {affected && side && side !== affected && (
              <Notice tone="caution">The affected knee on record is the {affected} one.</Notice>
            )}
            <OrderChoice orders={orders} side={side} value={orderId} onChange={setOrderId} />
            <SelectField
              label="Program"
              value={programId}
              onChange={(id) => {
                setProgramId(id);
                setLoadKg(id === first.programId ? first.loadKg : null);
              }}
              hint={program && describe(program)}
            >
              {programs.map(({ id, name }) => (
                <option key={id} value={id}>
                  {name}
                </option>
              ))}
            </SelectField>
            <div className={styles.pair}>
              <NumberField
                label="Ankle load"
                unit="kg"
                min={0}
                max={200}
                placeholder={program?.load_kg?.toString()}
                value={loadKg}
                onChange={setLoadKg}
              />
              <SelectField
                label="Station"
                required
                value={station?.id ?? ""}
                onChange={setStationId}
                hint={
                  link === "live" &&
                  !stations.length &&
                  "There is no station yet. An administrator adds them in Settings."
                }
              >
                {!station && <option value="">Choose a station</option>}
                {stations.map((each) => (
                  <option key={each.id} value={each.id}>
                    {[each.name, obstacle(each)].filter(Boolean).join(" – ")}
                  </option>
                ))}
              </SelectField>
            </div>
            <PainScale label="Pain before" value={pain} onChange={setPain} />
          </fieldset>
        </Card>
        <div className={`stack ${styles.setUp}`}>
          <Placement side={side} />
          <SignalCheck station={station} check={check} />
        </div>
        <div className={`stack ${styles.go}`}>
          <ProblemNotice error={start.error ?? check.error} />
          {check.result?.good === false && (
            <Notice tone="caution" title="The signal check failed.">
              Follow its advice and check again. If you start anyway, the session's record says so.
            </Notice>
          )}
          <Button
            type="submit"
            kind={check.result?.good === false ? "plain" : "primary"}
            size="large"
            icon={Play}
            busy={busy}
            disabled={!station}
          >
            {check.running
              ? "Checking the signal…"
              : check.result?.good === false
                ? "Start anyway"
                : "Start session"}
          </Button>
          {station && <PatientScreenLink stationId={station.id} />}
        </div>
      </form>
    </Page>
  );
}

function describe(program: Gathered["programs"][number]): string {
  const [rounds, { target }] = [totalRounds({ program }), program];
  const aim = target && `target ${target.value}${target.kind === "microvolts" ? " µV" : "% of reference"}`;
  const length = `${rounds} ${rounds === 1 ? "round" : "rounds"} in ${formatDuration(programSeconds(program))}`;
  return aim ? `${length}, ${aim}` : length;
}
