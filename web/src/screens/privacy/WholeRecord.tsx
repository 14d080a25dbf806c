import { Merge, ScrollText, Trash2 } from "lucide-react";
import type { ReactNode } from "react";
import { useUser } from "@/api/account";
import { api } from "@/api/client";
import { usePatient } from "@/api/records";
import { LinkButton } from "@/widgets/Button";
import { DialogButton } from "@/widgets/DialogButton";
import { Card } from "@/widgets/Page";
import { ArchiveButton } from "./ArchiveButton";
import { EraseDialog } from "./EraseDialog";
import { MergeDialog } from "./MergeDialog";
import styles from "./Privacy.module.css";

export default function WholeRecord({ patientId }: { patientId: string }) {
  const admin = useUser()?.role === "admin";
  const { data: patient } = usePatient(patientId);
  if (!admin || !patient || patient.merged_into) return null;
  const params = { path: { patient_id: patientId } };
  return (
    <Card title="The whole record">
      <ul className={`plain-list stack ${styles.actions}`}>
        <Action title="Who has seen it" about="Every reading and change, with the person and the time.">
          <LinkButton size="small" icon={ScrollText} to={`/settings/audit?patient=${patientId}`}>
            Audit trail
          </LinkButton>
        </Action>
        <Action
          title="A copy of everything"
          about="All records and raw signals, in a ZIP that is not encrypted."
        >
          <ArchiveButton
            size="small"
            fileName={`patient-${patientId}.zip`}
            fetchArchive={() =>
              api.GET("/api/v1/patients/{patient_id}/export.zip", { params, parseAs: "blob" })
            }
          >
            Export everything
          </ArchiveButton>
        </Action>
        {!patient.archived && (
          <Action
            title="Registered twice?"
            about="Bring the other record's sessions and CPM runs into this one."
          >
            <DialogButton
              size="small"
              icon={Merge}
              dialog={(close) => <MergeDialog patient={patient} onClose={close} />}
            >
              Merge a duplicate
            </DialogButton>
          </Action>
        )}
        <Action
          title="Erasure"
          about="Removes all of it for good. At discharge, archive the patient instead."
        >
          <DialogButton
            size="small"
            icon={Trash2}
            dialog={(close) => <EraseDialog patient={patient} onClose={close} />}
          >
            Erase
          </DialogButton>
        </Action>
      </ul>
    </Card>
  );
}

function Action({ title, about, children }: { title: string; about: string; children: ReactNode }) {
  return (
    <li>
      <p>
        <strong>{title}</strong> <span className="muted small">{about}</span>
      </p>
      {children}
    </li>
  );
}
