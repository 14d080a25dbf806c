import type { LucideIcon } from "lucide-react";
import type { ReactNode } from "react";
import type { Tone } from "./Notice";
import styles from "./Tones.module.css";

export function Badge(props: { tone?: Tone; icon?: LucideIcon; children: ReactNode }) {
  return (
    <span className={styles.badge} data-tone={props.tone ?? "neutral"}>
      {props.icon && <props.icon />}
      {props.children}
    </span>
  );
}

/** A label with a colour token's swatch: `<Key colour="vl">VL</Key>`. Colour never stands alone. */
export function Key({ colour, dashed, children }: { colour: string; dashed?: boolean; children: ReactNode }) {
  return (
    <span className={styles.key}>
      <i style={{ color: `var(--${colour})` }} data-dashed={dashed} />
      {children}
    </span>
  );
}
