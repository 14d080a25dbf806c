import { Check } from "lucide-react";
import type { Schemas } from "@/api/client";
import { formatDate, formatQuantity } from "@/models/format";
import { brief } from "@/models/progress/goals";
import { Badge } from "../Badge";
import styles from "./Progress.module.css";

export function GoalList({ goals }: { goals: Schemas["GoalProgress"][] }) {
  return (
    <ul className={`stack plain-list ${styles.goals}`} aria-label="Goals">
      {goals.map((goal, index) => (
        <li key={index}>
          <div className="row spread">
            <span>
              <strong>{goal.label}</strong> <span className="muted small">{goal.side}</span>
            </span>
            {goal.latest !== null && <span className="number">{brief(goal.latest, goal.unit)}</span>}
          </div>
          <div
            className={styles.meter}
            role="img"
            aria-label={`${formatQuantity(goal.percent ?? 0, "%")} of the way`}
          >
            <i style={{ width: `${goal.percent ?? 0}%` }} />
          </div>
          <div className="row spread muted small">
            <span>
              {goal.lower_is_better ? "At most" : "At least"}{" "}
              {formatQuantity(goal.value, goal.unit, Number.isInteger(goal.value) ? 0 : 1)}
              {goal.by && ` by ${formatDate(goal.by)}`}
            </span>
            {goal.met && (
              <Badge tone="good" icon={Check}>
                Met
              </Badge>
            )}
            {goal.latest === null && "Not measured yet"}
          </div>
        </li>
      ))}
    </ul>
  );
}
