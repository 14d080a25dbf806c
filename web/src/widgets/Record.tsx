import type { ReactNode } from "react";
import styles from "./Record.module.css";

interface WithAsideProps {
  aside: ReactNode;
  /** Runs under both columns. */
  below?: ReactNode;
  children: ReactNode;
}

/** Cards in a wide column, with lesser ones beside them, or after them on a narrow screen. */
export function WithAside({ aside, below, children }: WithAsideProps) {
  return (
    <div className={styles.withAside}>
      <div className="stack">{children}</div>
      {below && <div className={styles.below}>{below}</div>}
      <div className={styles.aside}>{aside}</div>
    </div>
  );
}

/** Labels beside their values. A fact that is null, false or empty is left out. */
export function Facts({ facts }: { facts: Record<string, ReactNode> }) {
  return (
    <dl className={styles.facts}>
      {Object.entries(facts)
        .filter(([, value]) => value || value === 0)
        .map(([label, value]) => (
          <div key={label}>
            <dt>{label}</dt>
            <dd>
              <bdi>{value}</bdi>
            </dd>
          </div>
        ))}
    </dl>
  );
}

/** The buttons at the end of a table's row. */
export function RowButtons({ children }: { children: ReactNode }) {
  return <div className={styles.buttons}>{children}</div>;
}
