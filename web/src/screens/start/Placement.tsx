import type { Side } from "@/models/format";
import { Card } from "@/widgets/Page";
import { ElectrodeDrawing } from "./ElectrodeDrawing";
import styles from "./Start.module.css";

/** The sites are SENIAM's. */
export function Placement({ side }: { side: Side | null }) {
  return (
    <Card
      title="Electrodes"
      actions={side && <span className="muted small">The {side} leg, as you face it</span>}
    >
      {side ? (
        <div className={styles.placement}>
          <ElectrodeDrawing side={side} />
          <ol>
            <li>Seat the patient with the knee slightly bent. Clean and dry the skin.</li>
            <li>
              <strong>VL:</strong> two thirds of the way from the hip point to the outer edge of the kneecap,
              along the fibres.
            </li>
            <li>
              <strong>VM:</strong> 80% of the way from the hip point to the inner joint space, almost across
              that line.
            </li>
            <li>Keep each pair 20 mm apart, and tape the leads down.</li>
          </ol>
        </div>
      ) : (
        <p className="muted">Choose a side to see where the electrodes go.</p>
      )}
    </Card>
  );
}
