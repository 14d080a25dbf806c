import { useMutation } from "@tanstack/react-query";
import { Archive, ArchiveRestore } from "lucide-react";
import { api, type Schemas } from "@/api/client";
import { readPatient } from "@/api/records";
import { fullName } from "@/models/format";
import { Button, LinkButton } from "./Button";
import { ChangeDialog } from "./ChangeDialog";
import { DialogButton } from "./DialogButton";
import { toast } from "./Toasts";

/** It overwrites nobody's edit, so it goes by the newest version and not the one on screen. */
async function setArchived(patient_id: string, archived: boolean) {
  const { version } = await readPatient(patient_id);
  await api.PATCH("/api/v1/patients/{patient_id}", {
    params: { path: { patient_id } },
    body: { archived, version },
  });
}

export function ArchivePatient({ patient, iconOnly }: { patient: Schemas["Patient"]; iconOnly?: boolean }) {
  const confirm = (close: () => void) => (
    <ChangeDialog
      title="Archive this patient?"
      submitLabel="Archive"
      save={() => setArchived(patient.id, true)}
      done="Archived."
      onClose={close}
    >
      <p>
        <bdi>{fullName(patient)}</bdi> leaves the list and can start no session, and their link stops working.
        All their records stay, and you can restore them at any time.
      </p>
    </ChangeDialog>
  );
  return (
    <DialogButton
      size="small"
      kind={iconOnly ? "quiet" : "plain"}
      icon={Archive}
      iconOnly={iconOnly}
      dialog={confirm}
    >
      Archive
    </DialogButton>
  );
}

/** A duplicate that was merged cannot come back, and leads to the record that took its place. */
export function RestorePatient({ patient }: { patient: Schemas["Patient"] }) {
  const restore = useMutation({
    mutationFn: () => setArchived(patient.id, false),
    onSuccess: () => toast.done("Restored."),
  });
  if (patient.merged_into) {
    return (
      <LinkButton size="small" to={`/patients/${patient.merged_into}`}>
        Open the merged record
      </LinkButton>
    );
  }
  return (
    <Button size="small" icon={ArchiveRestore} busy={restore.isPending} onClick={() => restore.mutate()}>
      Restore
    </Button>
  );
}
