import { useState } from "react";
import { api, type Schemas } from "@/api/client";
import { fullName } from "@/models/format";
import { ChangeDialog } from "@/widgets/ChangeDialog";
import { TextField } from "@/widgets/Fields";
import { Notice } from "@/widgets/Notice";
import styles from "./Privacy.module.css";

export function EraseDialog({ patient, onClose }: { patient: Schemas["Patient"]; onClose: () => void }) {
  const [mrn, setMrn] = useState("");
  const save = async () => {
    await api.POST("/api/v1/patients/{patient_id}/erase", {
      params: { path: { patient_id: patient.id } },
      body: { mrn },
    });
    // A full load leaves nothing of the patient in the browser's memory. The button stays busy until it is done.
    location.replace(`/settings/audit?patient=${patient.id}`);
    await new Promise(() => {});
  };
  return (
    <ChangeDialog title="Erase this patient?" submitLabel="Erase for good" {...{ save, onClose }}>
      <Notice tone="caution" title="This cannot be undone.">
        Check first that the law lets you erase a medical record.
      </Notice>
      <ul className={styles.points}>
        <li>
          All of{" "}
          <strong>
            <bdi>{fullName(patient)}</bdi>
          </strong>{" "}
          goes: details, sessions, signals, CPM runs, prescriptions, orders, links and merged duplicates.
        </li>
        <li>The audit trail keeps its entries, with an id in place of the name.</li>
        <li>Backups, exports and copies in other systems are not touched.</li>
      </ul>
      <TextField
        label={`To confirm, type the record number ${patient.mrn}`}
        required
        autoComplete="off"
        value={mrn}
        onChange={setMrn}
      />
    </ChangeDialog>
  );
}
