import { useMutation } from "@tanstack/react-query";
import { Archive, ArchiveRestore } from "lucide-react";
import { api, type Schemas } from "@/api/client";
import { readPatient } from "@/api/records";
import { fullName } from "@/models/format";
import { Button } from "./Button";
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

export function RestorePatient({ patientId }: { patientId: string }) {
  const restore = useMutation({
    mutationFn: () => setArchived(patientId, false),
    onSuccess: () => toast.done("Restored."),
  });
  return (
    <Button size="small" icon={ArchiveRestore} busy={restore.isPending} onClick={() => restore.mutate()}>
      Restore
    </Button>
  );
}
