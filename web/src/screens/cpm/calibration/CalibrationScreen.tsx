import { useMutation } from "@tanstack/react-query";
import { useState } from "react";
import { Navigate, useNavigate, useSearchParams } from "react-router";
import { api, type Schemas } from "@/api/client";
import type { Bed } from "@/models/cpm/machines";
import { type EmgMode, MODES } from "@/models/cpm/words";
import type { Side } from "@/models/format";
import type { StationView } from "@/models/live/views";
import { Advice } from "@/widgets/Advice";
import { Button } from "@/widgets/Button";
import { Choice, NumberField } from "@/widgets/Fields";
import { ServerLost } from "@/widgets/live/LinkNotice";
import { Notice, ProblemNotice } from "@/widgets/Notice";
import { Card, Page } from "@/widgets/Page";
import { PatientBar } from "@/widgets/PatientBar";
import { toast } from "@/widgets/Toasts";
import { at } from "../live";
import { SIDES, useRecords } from "../queries";
import { WithMachine } from "../WithMachine";
import { Methods } from "./Methods";
import { Steps } from "./Steps";

const CALIBRATION = "/api/v1/stations/{station_id}/cpm/calibration";
const EMG_MODES: EmgMode[] = ["emg_target", "emg_trigger", "emg_proportional"];

interface Wanted {
  patient_id: string;
  side: Side;
  mode: EmgMode;
}

/** `/stations/ID/cpm/calibration?patient=ID&side=left|right&mode=`. */
export default function CalibrationScreen() {
  const [address] = useSearchParams();
  const patient_id = address.get("patient");
  const side = SIDES.find((each) => each === address.get("side"));
  const mode = EMG_MODES.find((each) => each === address.get("mode"));
  if (!patient_id || !side || !mode) return <Navigate to=".." relative="path" replace />;
  return (
    <WithMachine title="Calibration">
      {(bed, live) => <Calibration {...bed} live={live} wanted={{ patient_id, side, mode }} />}
    </WithMachine>
  );
}

function Calibration({ station, cpm, live, wanted }: Required<Bed> & { live: boolean; wanted: Wanted }) {
  const [navigate, [address]] = [useNavigate(), useSearchParams()];
  const { data: records, error } = useRecords(wanted.patient_id);
  const { patient, side, mode } = cpm.calibration ?? {};
  const own =
    patient?.id === wanted.patient_id && side === wanted.side && mode === wanted.mode
      ? cpm.calibration
      : null;
  const back = () => navigate(`/stations/${station.id}/cpm?${address}`);
  const discard = useMutation({ mutationFn: () => api.DELETE(CALIBRATION, at(station.id)) });
  const save = useMutation({
    mutationFn: (body: Schemas["MethodChoice"]) =>
      api.POST(`${CALIBRATION}/save`, { ...at(station.id), body }),
    onSuccess: () => {
      toast.done("The calibration is saved.");
      back();
    },
    meta: { inline: true },
  });
  const recorded = own?.steps.every((step) => step.state === "recorded");
  const saveButton = (choice: Schemas["MethodChoice"] | undefined) => (
    <Button
      kind="primary"
      size="large"
      disabled={!choice}
      busy={save.isPending}
      onClick={() => choice && save.mutate(choice)}
    >
      Save calibration
    </Button>
  );
  return (
    <Page
      title={`Calibrate: ${MODES[wanted.mode].name.toLowerCase()}`}
      subtitle={
        own
          ? `${own.channel} on the ${own.driving_side} leg. The machine stays still.`
          : MODES[wanted.mode].meaning
      }
      bar={records && <PatientBar patient={records.patient} side={wanted.side} />}
      actions={
        <>
          {own && <Button onClick={() => discard.mutate()}>Start over</Button>}
          <Button onClick={() => (own ? discard.mutate(undefined, { onSettled: back }) : back())}>
            Cancel
          </Button>
        </>
      }
    >
      {!live && <ServerLost />}
      {station.problem && (
        <Notice tone="caution">
          <Advice text={station.problem} />
        </Notice>
      )}
      <ProblemNotice error={error ?? save.error} />
      {own ? <Steps stationId={station.id} calibration={own} /> : <Begin station={station} wanted={wanted} />}
      {own && recorded && own.mode === "emg_proportional" && (
        <Methods stationId={station.id} calibration={own} saveButton={saveButton} />
      )}
      {own && recorded && own.mode !== "emg_proportional" && <div className="row">{saveButton({})}</div>}
    </Page>
  );
}

function Begin({ station, wanted }: { station: StationView; wanted: Wanted }) {
  const channels =
    station.layout?.channels.filter(({ role }) => role === "vl" || role === "vm" || role === "emg") ?? [];
  const [picked, setChannel] = useState<string>();
  const [driving_side, setDrivingSide] = useState(wanted.side);
  const [movements, setMovements] = useState<number | null>(15);
  const channel = picked ?? channels[0]?.name;
  const begin = useMutation({
    mutationFn: (channel: string) =>
      api.POST(CALIBRATION, {
        ...at(station.id),
        body: { ...wanted, channel, driving_side, movements: movements ?? undefined },
      }),
  });
  if (!channel)
    return (
      <Notice tone="caution">This station sends no EMG. Connect a sensor, or use the passive mode.</Notice>
    );
  return (
    <Card title="Which muscle drives the machine?">
      <form
        className="stack"
        onSubmit={(event) => {
          event.preventDefault();
          begin.mutate(channel);
        }}
      >
        <div className="columns">
          <Choice
            label="Channel"
            options={channels.map(({ name }) => ({ value: name, label: name }))}
            value={channel}
            onChange={setChannel}
          />
          <Choice
            label="Its electrodes are on"
            hint="The other leg gives mirror therapy."
            options={SIDES.map((value) => ({
              value,
              label: value === wanted.side ? "This leg" : "The other leg",
            }))}
            value={driving_side}
            onChange={setDrivingSide}
          />
          {wanted.mode === "emg_trigger" && (
            <NumberField
              label="Movements of each size"
              required
              min={2}
              max={30}
              step={1}
              value={movements}
              onChange={setMovements}
            />
          )}
        </div>
        <div className="row">
          <Button type="submit" kind="primary" size="large" busy={begin.isPending}>
            Begin
          </Button>
        </div>
      </form>
    </Card>
  );
}
