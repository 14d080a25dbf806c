import { api } from "@/api/client";
import { TextField } from "@/widgets/Fields";
import { Notice } from "@/widgets/Notice";
import { Card } from "@/widgets/Page";
import { useDraft } from "@/widgets/useDraft";
import { ArchiveButton } from "./ArchiveButton";
import styles from "./Privacy.module.css";
import { startOf } from "./period";

export default function Research() {
  const { draft, field } = useDraft({ from: "", until: "" });
  const query = { started_from: startOf(draft.from), started_before: startOf(draft.until, 1) };
  return (
    <Card title="De-identified cohort">
      <div className={`stack ${styles.prose}`}>
        <p>Four tables of every treated patient: patients, sessions, rounds and CPM runs.</p>
        <ul className={styles.points}>
          <li>Names, record numbers, notes, diagnoses and all other free text are left out.</li>
          <li>Dates become days since the first treatment and since surgery. Age and weight become bands.</li>
          <li>Each download has new random pseudonyms, and Vastus keeps no key to them.</li>
        </ul>
        <Notice tone="caution" title="Share it as personal data.">
          Someone who knows a patient's course of treatment may still recognise it. Vastus does not record
          consent to research.
        </Notice>
        <div className="columns">
          <TextField label="Treated from" type="date" hint="Empty for the beginning." {...field("from")} />
          <TextField label="Until" type="date" hint="Empty for today." {...field("until")} />
        </div>
        <div className="row">
          <ArchiveButton
            kind="primary"
            fileName="cohort.zip"
            fetchArchive={() => api.GET("/api/v1/cohort.zip", { params: { query }, parseAs: "blob" })}
          >
            Download the cohort
          </ArchiveButton>
        </div>
      </div>
    </Card>
  );
}
