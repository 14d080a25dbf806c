import { Download } from "lucide-react";
import { Dialog } from "./Dialog";
import { DialogButton } from "./DialogButton";
import styles from "./Record.module.css";

interface DownloadsProps {
  /** The record's address in the API, which each file's path follows. */
  of: string;
  files: readonly { path: string; name: string; holds: string }[];
}

/** A button that offers a record's files. The browser fetches them, so one of any size streams to disk. */
export function Downloads({ of, files }: DownloadsProps) {
  const list = (close: () => void) => (
    <Dialog title="Download" onClose={close}>
      <ul className={`plain-list ${styles.downloads}`}>
        {files.map(({ path, name, holds }) => (
          <li key={path}>
            <a href={`${of}/${path}`} download>
              <Download />
              <span>
                <strong>{name}</strong> <span className="muted small">{holds}</span>
              </span>
            </a>
          </li>
        ))}
      </ul>
    </Dialog>
  );
  return (
    <DialogButton size="small" icon={Download} dialog={list}>
      Download
    </DialogButton>
  );
}
