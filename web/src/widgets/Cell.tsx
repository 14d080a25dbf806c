import type { ReactNode } from "react";
import styles from "./Cell.module.css";

/** A table's cell of several lines, which may be long and in anyone's words. */
export function Cell({ children }: { children: ReactNode }) {
  return <div className={styles.lines}>{children}</div>;
}

/** Buttons that stand side by side, and on a phone one under another. */
export function CellButtons({ children }: { children: ReactNode }) {
  return <div className={styles.buttons}>{children}</div>;
}
