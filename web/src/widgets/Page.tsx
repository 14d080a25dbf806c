import { type ReactNode, useEffect } from "react";
import styles from "./Page.module.css";

/** Names the browser's tab. The name stays in its history, so it must not be a patient's. */
export function useTabTitle(title: string): void {
  useEffect(() => {
    document.title = `${title} · Vastus`;
  }, [title]);
}

interface PageProps {
  title: string;
  subtitle?: ReactNode;
  actions?: ReactNode;
  /** A `PatientBar`, which stays in view above the page. */
  bar?: ReactNode;
  /** Keeps the heading for screen readers only, where the bar says enough. */
  hideTitle?: boolean;
  width?: "narrow" | "normal" | "full";
  children: ReactNode;
}

export function Page({ title, subtitle, actions, bar, hideTitle, width = "normal", children }: PageProps) {
  useTabTitle(title);
  return (
    <>
      {bar}
      <div className={styles.page} data-width={width}>
        <div className={hideTitle ? "visually-hidden" : "row spread"}>
          <div className={styles.titles}>
            <h1>{title}</h1>
            {subtitle && <p className="muted">{subtitle}</p>}
          </div>
          {actions && <div className="row">{actions}</div>}
        </div>
        {children}
      </div>
    </>
  );
}

interface CardProps {
  title?: ReactNode;
  actions?: ReactNode;
  /** No padding, for a table or list that runs to the edges. */
  flush?: boolean;
  className?: string;
  children: ReactNode;
}

export function Card({ title, actions, flush, className = "", children }: CardProps) {
  return (
    <section className={`${styles.card} ${className}`} data-flush={flush}>
      {(title || actions) && (
        <div className={`row spread ${styles.cardHeading}`}>
          {title && <h2>{title}</h2>}
          {actions && <div className="row">{actions}</div>}
        </div>
      )}
      {children}
    </section>
  );
}

/** One large number with its label and unit. */
export function Stat(props: { label: ReactNode; value: ReactNode; unit?: string; note?: ReactNode }) {
  return (
    <dl className={styles.stat}>
      <dt>{props.label}</dt>
      <dd className="number">
        <b>{props.value}</b> {props.unit}
      </dd>
      {props.note && <dd className="small">{props.note}</dd>}
    </dl>
  );
}
