import { useMutation } from "@tanstack/react-query";
import { useState } from "react";
import { answer, api, type Schemas } from "@/api/client";
import { formatDateTime } from "@/models/format";
import { formOf, localMoment } from "@/models/upload";
import { Button, LinkButton } from "@/widgets/Button";
import { Choice, NumberField, TextField } from "@/widgets/Fields";
import { Notice } from "@/widgets/Notice";
import { Card, Page } from "@/widgets/Page";
import { PatientBar } from "@/widgets/PatientBar";
import { Loading } from "@/widgets/States";
import { Channels } from "./Channels";
import { DropZone } from "./DropZone";
import styles from "./Import.module.css";
import { Outcome } from "./Outcome";
import { ChannelFields, MoreFields } from "./ReadingFields";
import { Refusal } from "./Refusal";
import { type Reading, usePreview } from "./usePreview";

const TITLE = "Import a recording";
const SIDES = [
  { value: "left", label: "Left" },
  { value: "right", label: "Right" },
] as const;

type Patient = Schemas["Patient"];
type Session = Schemas["Session"];

export function RecordingImport({ patient }: { patient: Patient }) {
  const [files, setFiles] = useState<File[]>([]);
  const [imported, setImported] = useState<Session>();
  const close = (session?: Session) => {
    setImported(session);
    setFiles([]);
  };
  if (files.length) return <Confirmation patient={patient} files={files} onClose={close} />;
  return (
    <Page title={TITLE} bar={<PatientBar patient={patient} />} width="narrow">
      {imported && (
        <Notice
          tone="good"
          title="It is in the history."
          action={<LinkButton to={`/sessions/${imported.id}`}>Open the session</LinkButton>}
        >
          {formatDateTime(imported.started_at)}, {imported.side} knee.
        </Notice>
      )}
      <DropZone label="Drop a recording here, or choose one" limitMiB={256} multiple onFiles={setFiles}>
        LabVIEW, Delsys, Noraxon, Vicon, Biometrics, OpenSignals, OpenBCI, EDF, C3D, MATLAB, Excel or CSV. If
        each muscle has a file of its own, choose them together.
      </DropZone>
    </Page>
  );
}

function Confirmation(props: { patient: Patient; files: File[]; onClose: (imported?: Session) => void }) {
  const { patient, files, onClose } = props;
  const [reading, setReading] = useState<Reading>({ rounds: 5, round_seconds: 8 });
  const [typedMoment, setMoment] = useState<string>();
  const [load_kg, setLoad] = useState<number | null>(null);
  const [device, setDevice] = useState("");
  const { data, error, isCurrent } = usePreview(files, reading);
  const preview = data?.preview;
  const change = (part: Reading) => setReading({ ...reading, ...part });
  const side = reading.side ?? preview?.side;
  const moment = typedMoment ?? localMoment(preview?.file.started_at);
  const own = data?.imported_as.find((each) => each.patient_id === patient.id && !each.excluded_reason);

  const save = useMutation({
    mutationFn: () => {
      const started_at = new Date(moment).toISOString();
      const body = { ...reading, files: [], patient_id: patient.id, side, started_at, load_kg, device };
      return answer(api.POST("/api/v1/imports", { body, bodySerializer: () => formOf({ ...body, files }) }));
    },
    onSuccess: (session) => onClose(session),
    meta: { inline: true },
  });

  return (
    <Page
      title={TITLE}
      subtitle={files.map((file) => file.name).join(", ")}
      bar={<PatientBar patient={patient} side={side} />}
      actions={<Button onClick={() => onClose()}>Choose another file</Button>}
    >
      <Refusal error={error} />
      {!data && !error && <Loading>Reading the file…</Loading>}
      {!data && error && (
        <Card>
          <MoreFields reading={reading} onChange={change} />
        </Card>
      )}
      {data && preview && (
        <div className={styles.beside}>
          <div className="stack">
            <Outcome preview={preview} isCurrent={isCurrent} />
            <Channels preview={preview} />
          </div>
          <Card title="Confirm">
            <form
              className="stack"
              onSubmit={(event) => {
                event.preventDefault();
                save.mutate();
              }}
            >
              <ChannelFields preview={preview} reading={reading} onChange={change} />
              <Choice
                label="Side"
                options={SIDES}
                value={side}
                onChange={(side) => change({ side })}
                required
              />
              <TextField
                label="Recorded on"
                type="datetime-local"
                required
                value={moment}
                onChange={setMoment}
              />
              <div className={styles.pairs}>
                <NumberField
                  label="Rounds"
                  required
                  min={1}
                  step={1}
                  value={reading.rounds}
                  onChange={(rounds) => change({ rounds: rounds ?? undefined })}
                />
                <NumberField
                  label="Round length"
                  unit="s"
                  required
                  min={0.1}
                  value={reading.round_seconds}
                  onChange={(seconds) => change({ round_seconds: seconds ?? undefined })}
                />
                <NumberField
                  label="Ankle load"
                  unit="kg"
                  min={0}
                  max={200}
                  value={load_kg}
                  onChange={setLoad}
                />
                <TextField
                  label="Recorded with"
                  placeholder="Optional"
                  maxLength={200}
                  value={device}
                  onChange={setDevice}
                />
              </div>
              <MoreFields reading={reading} onChange={change} />
              {own ? (
                <Notice action={<LinkButton to={`/sessions/${own.id}`}>Open it</LinkButton>}>
                  This file is in the history already.
                </Notice>
              ) : (
                data.imported_as.some((each) => each.patient_id !== patient.id) && (
                  <Notice tone="caution">
                    This file is in another patient's history. Check whose it is.
                  </Notice>
                )
              )}
              <Refusal error={save.error} />
              <Button
                type="submit"
                kind="primary"
                size="large"
                busy={save.isPending}
                disabled={!isCurrent || !preview.result || Boolean(own)}
              >
                Add to the history
              </Button>
            </form>
          </Card>
        </div>
      )}
    </Page>
  );
}
