import { Check, Copy } from "lucide-react";
import { useRef, useState } from "react";
import { Button } from "./Button";
import styles from "./Record.module.css";

/** A link, token or command with a button that copies it. `what` names it: "the link". */
export function Copyable({ what, text }: { what: string; text: string }) {
  const shown = useRef<HTMLElement>(null);
  const [copied, setCopied] = useState<string | null>(null);
  const copy = async () => {
    try {
      await navigator.clipboard.writeText(text);
      setCopied(text);
    } catch {
      // A clinic network without TLS has no clipboard API. At worst the text is left selected.
      getSelection()?.selectAllChildren(shown.current as HTMLElement);
      if (document.execCommand("copy")) setCopied(text);
    }
  };
  return (
    <div className={styles.copy}>
      <code ref={shown}>{text}</code>
      <Button size="small" icon={copied === text ? Check : Copy} onClick={copy}>
        {copied === text ? "Copied" : "Copy"} <span className="visually-hidden">{what}</span>
      </Button>
    </div>
  );
}
