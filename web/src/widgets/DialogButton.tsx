import { type ComponentProps, type ReactNode, useState } from "react";
import { Button } from "./Button";

type DialogButtonProps = Omit<ComponentProps<typeof Button>, "onClick"> & {
  /** Rendered afresh on each opening, so a form starts from the record as it then stands. */
  dialog: (close: () => void) => ReactNode;
};

export function DialogButton({ dialog, ...button }: DialogButtonProps) {
  const [open, setOpen] = useState(false);
  return (
    <>
      <Button {...button} aria-haspopup="dialog" onClick={() => setOpen(true)} />
      {open && dialog(() => setOpen(false))}
    </>
  );
}
