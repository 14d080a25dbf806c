import { FileUp } from "lucide-react";
import { type ReactNode, useState } from "react";
import { Notice } from "@/widgets/Notice";
import styles from "./Import.module.css";

interface DropZoneProps {
  label: string;
  /** The server's limit. A browser that is refused halfway through an upload shows no reason, so it is checked here. */
  limitMiB: number;
  multiple?: boolean;
  onFiles: (files: File[]) => void;
  children: ReactNode;
}

/** A file input that covers the whole zone, so dropping, tapping and the keyboard all reach it. */
export function DropZone({ label, limitMiB, multiple, onFiles, children }: DropZoneProps) {
  const [isOver, setOver] = useState(false);
  const [isTooLarge, setTooLarge] = useState(false);
  const take = (input: HTMLInputElement) => {
    const files = [...(input.files ?? [])];
    const fits = files.reduce((bytes, file) => bytes + file.size, 0) < limitMiB * 2 ** 20;
    input.value = "";
    setOver(false);
    setTooLarge(!fits);
    if (fits && files.length) onFiles(files);
  };
  return (
    <>
      {isTooLarge && (
        <Notice tone="caution">That is larger than the limit of {limitMiB} MiB. Save a smaller part.</Notice>
      )}
      <div className={styles.drop} data-over={isOver}>
        <FileUp />
        <h2>{label}</h2>
        <p className="muted">{children}</p>
        <input
          type="file"
          aria-label={label}
          multiple={multiple}
          onDragEnter={() => setOver(true)}
          onDragLeave={() => setOver(false)}
          onChange={(event) => take(event.target)}
        />
      </div>
    </>
  );
}
