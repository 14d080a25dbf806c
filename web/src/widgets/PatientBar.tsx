import type { ReactNode } from "react";
import { Link } from "react-router";
import { formatDate, fullName, type Named, SIDE_NAMES, type Side } from "@/models/format";
import styles from "./PatientBar.module.css";

/** The side in words, beside an L and R of which one is lit. */
export function SideMark({ side }: { side: Side }) {
  return (
    <span className={styles.side}>
      <span className={styles.letters} aria-hidden>
        <i data-lit={side === "left"}>L</i>
        <i data-lit={side === "right"}>R</i>
      </span>
      {SIDE_NAMES[side]}
    </span>
  );
}

interface PatientBarProps {
  patient: Named & { id: string | number; mrn?: string | null; birth_date?: string | null };
  side?: Side | null;
  /** More facts for the line under the name. */
  facts?: (string | null | undefined | false)[];
  /** Actions, at the far end. */
  children?: ReactNode;
}

/** Who is being treated and on which side. It stays at the top while the page scrolls. */
export function PatientBar({ patient, side, facts = [], children }: PatientBarProps) {
  const line = [patient.mrn, patient.birth_date && `Born ${formatDate(patient.birth_date)}`, ...facts];
  return (
    <section className={styles.bar} aria-label="Patient">
      <div className={styles.who}>
        <Link to={`/patients/${patient.id}`}>
          <bdi>{fullName(patient)}</bdi>
        </Link>
        <p>{line.filter(Boolean).join(" · ")}</p>
      </div>
      {side && <SideMark side={side} />}
      {children && <div className={`row ${styles.actions}`}>{children}</div>}
    </section>
  );
}
