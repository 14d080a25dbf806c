import { useMutation } from "@tanstack/react-query";
import { Pencil, Plus } from "lucide-react";
import { useState } from "react";
import { api, type Schemas } from "@/api/client";
import { formatLimits } from "@/models/cpm/words";
import { formatDate, fullName, type Named, SIDE_NAMES, type Side } from "@/models/format";
import { fieldProblem } from "@/models/problem";
import { Button } from "@/widgets/Button";
import { FormDialog } from "@/widgets/Dialog";
import { NumberField, TextField } from "@/widgets/Fields";
import styles from "../Cpm.module.css";

interface Props {
  patient: Named & { id: string };
  side: Side;
  prescription?: Schemas["Prescription"];
}

const LIMITS = "/api/v1/patients/{patient_id}/cpm-limits/{side}";
const of = ({ patient, side }: Props) => ({ params: { path: { patient_id: patient.id, side } } });

/** One knee's prescription, or that it has none, with the button to change it. */
export function PrescriptionLine(props: Props) {
  const [editing, setEditing] = useState(false);
  const { prescription } = props;
  return (
    <div className={styles.prescribed}>
      <div>
        <strong>{prescription ? `Prescribed: ${formatLimits(prescription)}` : "No prescription"}</strong>
        <p className="muted small">
          {prescription
            ? [prescription.created_by, formatDate(prescription.created_at), prescription.note]
                .filter(Boolean)
                .join(" · ")
            : "No machine moves this knee without one."}
        </p>
      </div>
      <Button icon={prescription ? Pencil : Plus} onClick={() => setEditing(true)}>
        {prescription ? "Change" : "Prescribe"}
      </Button>
      {editing && <PrescriptionForm {...props} onClose={() => setEditing(false)} />}
    </div>
  );
}

function PrescriptionForm({ onClose, ...props }: Props & { onClose: () => void }) {
  const { patient, side, prescription } = props;
  const [limits, setLimits] = useState({
    min_deg: prescription?.min_deg ?? null,
    max_deg: prescription?.max_deg ?? null,
    max_speed_deg_per_min: prescription?.max_speed_deg_per_min ?? null,
  });
  const [note, setNote] = useState("");
  const save = useMutation({
    mutationFn: () => api.PUT(LIMITS, { ...of(props), body: { ...(limits as Schemas["Limits"]), note } }),
    onSuccess: onClose,
    meta: { inline: true },
  });
  const number = (name: keyof typeof limits) => ({
    required: true,
    value: limits[name],
    error: fieldProblem(save.error, name),
    onChange: (value: number | null) => setLimits({ ...limits, [name]: value }),
  });
  return (
    <FormDialog
      title="CPM prescription"
      submitLabel="Save prescription"
      onSubmit={save.mutate}
      change={save}
      onClose={onClose}
    >
      <p>
        <strong>
          <bdi>{fullName(patient)}</bdi>, {SIDE_NAMES[side].toLowerCase()}.
        </strong>{" "}
        0° is a straight knee. A run that lies outside the new limits is stopped.
      </p>
      <div className={styles.fields}>
        <NumberField label="Extension limit" unit="°" {...number("min_deg")} />
        <NumberField label="Flexion limit" unit="°" {...number("max_deg")} />
        <NumberField label="Top speed" unit="°/min" min={1} {...number("max_speed_deg_per_min")} />
      </div>
      <TextField
        label="Note"
        hint="Such as who ordered it, and why."
        maxLength={500}
        value={note}
        onChange={setNote}
      />
    </FormDialog>
  );
}

export function Withdraw(props: Props) {
  const [asking, setAsking] = useState(false);
  const close = () => setAsking(false);
  const withdraw = useMutation({
    mutationFn: () => api.DELETE(LIMITS, of(props)),
    onSuccess: close,
    meta: { inline: true },
  });
  return (
    <>
      <Button kind="quiet" size="small" onClick={() => setAsking(true)}>
        Withdraw…
      </Button>
      {asking && (
        <FormDialog
          title="Withdraw the prescription?"
          submitLabel="Withdraw"
          onSubmit={withdraw.mutate}
          change={withdraw}
          onClose={close}
        >
          <p>
            No machine will move the {SIDE_NAMES[props.side].toLowerCase()} of{" "}
            <bdi>{fullName(props.patient)}</bdi>, and one that does now is stopped.
          </p>
        </FormDialog>
      )}
    </>
  );
}
