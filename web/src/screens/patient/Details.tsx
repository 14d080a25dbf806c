import { Pencil } from "lucide-react";
import type { Schemas } from "@/api/client";
import { usePrograms } from "@/api/records";
import { formatDate, UNKNOWN } from "@/models/format";
import { AFFECTED_NAMES, draftOf, FIELD_NAMES, SEX_NAMES } from "@/models/patient";
import { Slot } from "@/shell/Slot";
import { ArchivePatient } from "@/widgets/ArchivePatient";
import { DialogButton } from "@/widgets/DialogButton";
import { Card } from "@/widgets/Page";
import { EditPatient } from "@/widgets/PatientForm";
import { Facts } from "@/widgets/Record";

export function Details({ patient }: { patient: Schemas["Patient"] }) {
  const programs = usePrograms().data;
  const { sex, weight_kg, affected_side, program_id } = patient;
  const shown = {
    ...draftOf(patient),
    birth_date: formatDate(patient.birth_date),
    surgery_date: formatDate(patient.surgery_date),
    sex: sex && SEX_NAMES[sex],
    weight_kg: weight_kg && `${weight_kg} kg`,
    affected_side: affected_side && AFFECTED_NAMES[affected_side],
    program_id:
      program_id && programs && (programs.find(({ id }) => id === program_id)?.name ?? "An archived program"),
  };
  const facts = Object.entries(FIELD_NAMES).map(([field, name]) => [
    name,
    shown[field as keyof typeof shown] || UNKNOWN,
  ]);
  const actions = (
    <>
      <DialogButton
        size="small"
        icon={Pencil}
        dialog={(close) => <EditPatient patient={patient} onClose={close} />}
      >
        Edit
      </DialogButton>
      {!patient.archived && <ArchivePatient patient={patient} />}
    </>
  );
  return (
    <>
      <Card title="Details" actions={actions}>
        <Facts facts={Object.fromEntries(facts)} />
      </Card>
      <Slot name="patientDetails" props={{ patientId: patient.id }} />
    </>
  );
}
