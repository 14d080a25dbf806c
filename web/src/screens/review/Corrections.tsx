import { useState } from "react";
import { answer, api, create } from "@/api/client";
import { fullName } from "@/models/format";
import { SIDE_OPTIONS } from "@/models/patient";
import { windowSeconds } from "@/models/review/comparison";
import { ChangeDialog } from "@/widgets/ChangeDialog";
import { Choice, NumberField, TextField } from "@/widgets/Fields";
import { type Chosen, PatientChoice } from "@/widgets/PatientChoice";
import { useDraft } from "@/widgets/useDraft";
import { of, type Result, type Session } from "./queries";

interface CorrectionProps {
  session: Session;
  onClose: () => void;
}

const FILTERS = [
  { value: "none", label: "None" },
  { value: "bandpass", label: "Band-pass, 20 to 450 Hz" },
] as const;
const NOTCHES = [
  { value: 0, label: "None" },
  { value: 50, label: "50 Hz" },
  { value: 60, label: "60 Hz" },
] as const;

export function Exclude({ session, onClose }: CorrectionProps) {
  const [reason, setReason] = useState("");
  const save = () =>
    api.PATCH("/api/v1/sessions/{session_id}", { ...of(session), body: { excluded_reason: reason } });
  return (
    <ChangeDialog title="Exclude this session" submitLabel="Exclude" done="Excluded." {...{ save, onClose }}>
      <p>
        It stays in the history, but leaves the charts, bests, goals and adherence. This is logged, and can be
        undone.
      </p>
      <TextField
        label="Reason"
        placeholder="The VM electrode came off"
        required
        maxLength={500}
        value={reason}
        onChange={setReason}
      />
    </ChangeDialog>
  );
}

export function Move({ session, onClose }: CorrectionProps) {
  const { draft, field } = useDraft({ patient: session.patient as Chosen, side: session.side });
  const body = { patient_id: draft.patient.id, side: draft.side };
  const save = () => api.POST("/api/v1/sessions/{session_id}/move", { ...of(session), body });
  const done = `The session now belongs to the ${draft.side} knee of ${fullName(draft.patient)}.`;
  return (
    <ChangeDialog title="Move this session" submitLabel="Move" {...{ save, done, onClose }}>
      <p>
        For a session that was recorded under the wrong patient or side. The move is logged for both patients.
      </p>
      <PatientChoice {...field("patient")} />
      <Choice label="Side" options={SIDE_OPTIONS} {...field("side")} />
    </ChangeDialog>
  );
}

export function AnalyseAgain(
  props: CorrectionProps & { result: Result; onAnalysis: (analysisId: string) => void },
) {
  const { session, result, onClose } = props;
  const { draft, field } = useDraft({
    filter: result.filter,
    notch: (result.notch_hz ?? 0) as 0 | 50 | 60,
    seconds: windowSeconds(result) as number | null,
  });
  const save = () => {
    const window_samples =
      draft.seconds === windowSeconds(result)
        ? result.window_samples
        : Math.max(1, Math.round((draft.seconds ?? 1) * result.sample_rate_hz));
    const body = { filter: draft.filter, notch_hz: draft.notch || null, window_samples };
    return answer(create("/api/v1/sessions/{session_id}/analyses", { ...of(session), body }));
  };
  const show = ({ id }: { id: string }) => {
    props.onAnalysis(id);
    onClose();
  };
  return (
    <ChangeDialog title="Analyse again" submitLabel="Analyse" onSaved={show} {...{ save, onClose }}>
      <p>The new result is kept beside the original, which stays as it is.</p>
      <Choice label="Filter" options={FILTERS} {...field("filter")} />
      <Choice label="Notch against mains hum" options={NOTCHES} {...field("notch")} />
      <NumberField
        label="RMS window"
        unit="s"
        hint="The published method uses 1 s."
        required
        min={0.001}
        {...field("seconds")}
      />
    </ChangeDialog>
  );
}
