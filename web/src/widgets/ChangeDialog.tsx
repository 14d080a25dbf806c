import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { FormDialog } from "./Dialog";
import { toast } from "./Toasts";

interface ChangeDialogProps<Outcome> {
  title: string;
  submitLabel: string;
  /** Makes the change. If it fails, the dialog says why and stays open with all that was typed. */
  save: () => Promise<Outcome>;
  /** A toast for when it has worked. */
  done?: string;
  /** Takes the place of `onClose` after a success. */
  onSaved?: (outcome: Outcome) => void;
  onClose: () => void;
  wide?: boolean;
  children: ReactNode;
}

/** A form or a confirmation that makes one change on the server. */
export function ChangeDialog<Outcome>({ save, done, onSaved, ...dialog }: ChangeDialogProps<Outcome>) {
  const change = useMutation({
    mutationFn: save,
    meta: { inline: true },
    onSuccess: (outcome) => {
      if (done) toast.done(done);
      if (onSaved) onSaved(outcome);
      else dialog.onClose();
    },
  });
  return <FormDialog {...dialog} change={change} onSubmit={() => change.mutate()} />;
}
