import { X } from "lucide-react";
import { createContext, type ReactNode, useContext, useId, useLayoutEffect, useRef } from "react";
import { Button } from "./Button";
import styles from "./Dialog.module.css";
import { ProblemNotice } from "./Notice";

/** A modal dialog makes the page behind it inert, so what must always be in reach is repeated inside. */
export const AlwaysInReach = createContext<ReactNode>(null);

interface DialogProps {
  title: string;
  onClose: () => void;
  wide?: boolean;
  children: ReactNode;
}

/** Open for as long as it is rendered. Focus goes to its first field, and returns when it closes. */
export function Dialog({ title, onClose, wide, children }: DialogProps) {
  const ref = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  useLayoutEffect(() => {
    const dialog = ref.current;
    dialog?.showModal();
    dialog?.querySelector<HTMLElement>("input:enabled, select:enabled, textarea:enabled")?.focus();
    return () => dialog?.close();
  }, []);
  return (
    <dialog
      ref={ref}
      className={styles.dialog}
      data-wide={wide}
      aria-labelledby={titleId}
      onClose={(event) => event.target === ref.current && !ref.current.open && onClose()}
    >
      <div className={styles.heading}>
        <h2 id={titleId}>{title}</h2>
        <Button kind="quiet" icon={X} iconOnly onClick={onClose}>
          Close
        </Button>
      </div>
      <div className="stack">{children}</div>
      <div className={styles.inReach}>{useContext(AlwaysInReach)}</div>
    </dialog>
  );
}

interface FormDialogProps extends DialogProps {
  submitLabel: string;
  onSubmit: () => void;
  /** The mutation that the form runs. Give it `meta: { inline: true }`, as its failure is shown here. */
  change?: { isPending: boolean; error: unknown };
}

/** A form, or with only text inside, a confirmation. */
export function FormDialog({ submitLabel, onSubmit, change, children, ...dialog }: FormDialogProps) {
  return (
    <Dialog {...dialog}>
      <form
        className="stack"
        onSubmit={(event) => {
          event.preventDefault();
          event.stopPropagation();
          onSubmit();
        }}
      >
        {children}
        <ProblemNotice error={change?.error} />
        <div className={styles.actions}>
          <Button onClick={dialog.onClose}>Cancel</Button>
          <Button type="submit" kind="primary" busy={change?.isPending}>
            {submitLabel}
          </Button>
        </div>
      </form>
    </Dialog>
  );
}
