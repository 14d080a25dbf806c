import { X } from "lucide-react";
import { messageOf } from "@/models/problem";
import { Store } from "@/models/store";
import { Button } from "./Button";
import { Notice, type Tone } from "./Notice";
import styles from "./Toasts.module.css";
import { useStore } from "./useStore";

interface Toast {
  tone: Tone;
  message: string;
}

const shown = new Store<Toast[]>([]);

function dismiss(gone: Toast): void {
  shown.set(shown.get().filter((other) => other !== gone));
}

function show(added: Toast, seconds: number): void {
  shown.set([...shown.get().filter((other) => other.message !== added.message), added].slice(-3));
  setTimeout(() => dismiss(added), seconds * 1000);
}

export const toast = {
  done: (message: string) => show({ tone: "good", message }, 4),
  problem: (error: unknown) => show({ tone: "caution", message: messageOf(error) }, 15),
};

export function Toasts() {
  return (
    <section className={styles.toasts} aria-label="Messages" aria-live="polite">
      {useStore(shown).map((item) => (
        <Notice
          key={item.message}
          tone={item.tone}
          action={
            <Button kind="quiet" size="small" icon={X} iconOnly onClick={() => dismiss(item)}>
              Dismiss
            </Button>
          }
        >
          {item.message}
        </Notice>
      ))}
    </section>
  );
}
