import { useMutation } from "@tanstack/react-query";
import { Download } from "lucide-react";
import type { ComponentProps } from "react";
import { answer } from "@/api/client";
import { Button } from "@/widgets/Button";

const KEPT_MS = 60_000;

type ArchiveButtonProps = ComponentProps<typeof Button> & {
  fileName: string;
  fetchArchive: () => Promise<{ data?: Blob }>;
};

/** An archive takes a while to make and may be refused. A plain link would show neither. */
export function ArchiveButton({ fileName, fetchArchive, ...button }: ArchiveButtonProps) {
  const download = useMutation({
    mutationFn: async () => {
      const href = URL.createObjectURL(await answer(fetchArchive()));
      Object.assign(document.createElement("a"), { href, download: fileName }).click();
      setTimeout(() => URL.revokeObjectURL(href), KEPT_MS);
    },
  });
  return <Button {...button} icon={Download} busy={download.isPending} onClick={() => download.mutate()} />;
}
