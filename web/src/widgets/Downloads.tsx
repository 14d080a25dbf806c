import { useMutation } from "@tanstack/react-query";
import { Download } from "lucide-react";
import { api } from "@/api/client";
import { Dialog } from "./Dialog";
import { DialogButton } from "./DialogButton";
import { ProblemNotice } from "./Notice";
import styles from "./Record.module.css";
import { Spinner } from "./Spinner";

interface DownloadsProps {
  /** The record's address in the API, which each file's path follows. */
  of: string;
  files: readonly { path: string; name: string; holds: string }[];
}

const TIME_TO_SAVE_MS = 60_000;

/** Not left to a plain link, which would show neither the wait nor the reason for a refusal. */
async function download(address: string): Promise<void> {
  const { data, response } = await api.GET(address as "/api/v1/auth", { parseAs: "blob" });
  const link = document.createElement("a");
  link.href = URL.createObjectURL(data as Blob);
  link.download = response.headers.get("Content-Disposition")?.match(/filename="(.+?)"/)?.[1] ?? "";
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), TIME_TO_SAVE_MS);
}

/** A button that offers a record's files. */
export function Downloads({ of, files }: DownloadsProps) {
  const fetching = useMutation({
    mutationFn: (path: string) => download(`${of}/${path}`),
    meta: { inline: true },
  });
  const list = (close: () => void) => (
    <Dialog title="Download" onClose={close}>
      <ProblemNotice error={fetching.error} />
      <ul className={`plain-list ${styles.downloads}`}>
        {files.map(({ path, name, holds }) => {
          const busy = fetching.isPending && fetching.variables === path;
          return (
            <li key={path}>
              <button type="button" aria-busy={busy} onClick={() => busy || fetching.mutate(path)}>
                {busy ? <Spinner /> : <Download />}
                <span>
                  <strong>{name}</strong> <span className="muted small">{holds}</span>
                </span>
              </button>
            </li>
          );
        })}
      </ul>
    </Dialog>
  );
  return (
    <DialogButton size="small" icon={Download} dialog={list}>
      Download
    </DialogButton>
  );
}
