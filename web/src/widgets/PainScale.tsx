import { Choice } from "./Fields";
import styles from "./PainScale.module.css";

const SCORES = Array.from({ length: 11 }, (_, value) => ({ value, label: value }));

export function PainScale(props: { label: string; value: number | null; onChange: (pain: number) => void }) {
  return (
    <div className={styles.scale}>
      <Choice {...props} options={SCORES} hint="0 is no pain, and 10 the worst imaginable." />
    </div>
  );
}
