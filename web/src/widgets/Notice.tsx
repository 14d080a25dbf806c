import { CircleCheck, Info, OctagonAlert, TriangleAlert } from "lucide-react";
import type { ReactNode } from "react";
import { messageOf } from "@/models/problem";
import { Advice } from "./Advice";
import styles from "./Tones.module.css";

/** "fault" is red: a stop, a machine's fault, or data that is not live or not being saved. */
export type Tone = "neutral" | "good" | "caution" | "fault";

const ICONS = { neutral: Info, good: CircleCheck, caution: TriangleAlert, fault: OctagonAlert };

interface NoticeProps {
  tone?: Tone;
  title?: ReactNode;
  action?: ReactNode;
  children?: ReactNode;
}

export function Notice({ tone = "neutral", title, action, children }: NoticeProps) {
  const Icon = ICONS[tone];
  return (
    <div className={styles.notice} data-tone={tone} role={tone === "fault" ? "alert" : "status"}>
      <Icon />
      <div className={styles.words}>
        {title && <strong>{title} </strong>}
        {children}
      </div>
      {action}
    </div>
  );
}

/** A failed request's message, or nothing. */
export function ProblemNotice({ error }: { error: unknown }) {
  return error ? (
    <Notice tone="caution">
      <Advice text={messageOf(error)} />
    </Notice>
  ) : null;
}
