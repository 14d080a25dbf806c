import { useMutation, useQueryClient } from "@tanstack/react-query";
import { useState } from "react";
import { useNavigate } from "react-router";
import { ACCOUNT } from "@/api/account";
import { api, type Schemas } from "@/api/client";
import { fullName } from "@/models/format";
import { FormDialog } from "@/widgets/Dialog";
import { TextField } from "@/widgets/Fields";
import { Notice } from "@/widgets/Notice";
import { toast } from "@/widgets/Toasts";
import styles from "./Privacy.module.css";

export function EraseDialog({ patient, onClose }: { patient: Schemas["Patient"]; onClose: () => void }) {
  const [mrn, setMrn] = useState("");
  const [navigate, queries] = [useNavigate(), useQueryClient()];
  const erase = useMutation({
    meta: { inline: true },
    mutationFn: async () => {
      await api.POST("/api/v1/patients/{patient_id}/erase", {
        params: { path: { patient_id: patient.id } },
        body: { mrn },
      });
      // The browser forgets the patient too, so the way back shows nothing of them.
      queries.removeQueries({ predicate: ({ queryKey }) => queryKey[0] !== ACCOUNT[0] });
      await navigate("/patients", { replace: true });
      toast.done("The patient is erased.");
    },
  });
  return (
    <FormDialog
      title="Erase this patient?"
      submitLabel="Erase for good"
      change={erase}
      onSubmit={() => erase.mutate()}
      onClose={onClose}
    >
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
    </FormDialog>
  );
}
