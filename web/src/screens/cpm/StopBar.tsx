import { OctagonX } from "lucide-react";
import { Link } from "react-router";
import { activity, type CpmView, isUnconfirmed } from "@/models/cpm/words";
import { formatQuantity, fullName, SIDE_NAMES } from "@/models/format";
import { Button } from "@/widgets/Button";
import { stopAll, useMachines } from "./live";
import styles from "./StopBar.module.css";

const NAMED = 3;

/** On every screen while any machine is in use, or stands at fault with a leg in it. */
export function StopBar() {
  const { beds, link } = useMachines();
  const shown = [...beds.values()].flatMap(({ station, cpm }) =>
    cpm && (cpm.in_use || isUnconfirmed(cpm) || (cpm.fault && cpm.leg)) ? [{ station, cpm }] : [],
  );
  if (!shown.length) return null;
  const stoppable = shown.filter(({ cpm }) => cpm.in_use || isUnconfirmed(cpm));
  const troubled = ({ cpm }: { cpm: CpmView }) => Number(Boolean(cpm.fault) || isUnconfirmed(cpm));
  shown.sort((a, b) => troubled(b) - troubled(a));
  return (
    <section className={styles.bar} aria-label="Machines in use">
      <ul className="plain-list">
        {shown.slice(0, NAMED).map(({ station, cpm }) => (
          <li key={station.id}>
            <Link to={`/stations/${station.id}/cpm`}>{station.name}</Link>
            {cpm.leg && (
              <span className={styles.who}>
                <bdi>{fullName(cpm.leg.patient)}</bdi>, {SIDE_NAMES[cpm.leg.side].toLowerCase()}
              </span>
            )}
            <Condition cpm={cpm} live={link === "live"} />
          </li>
        ))}
        {shown.length > NAMED && (
          <li>
            <Link to="/cpm">{shown.length - NAMED} more</Link>
          </li>
        )}
      </ul>
      {stoppable.length > 0 && (
        <Button
          kind="stop"
          icon={OctagonX}
          className={styles.stop}
          aria-keyshortcuts="Escape"
          onClick={stopAll}
        >
          {stoppable.length > 1 ? "Stop all machines" : "Stop machine"} <kbd aria-hidden>Esc</kbd>
        </Button>
      )}
    </section>
  );
}

function Condition({ cpm, live }: { cpm: CpmView; live: boolean }) {
  const trouble =
    (!live && "No connection to the server. Use the machine's own stop switch.") ||
    (isUnconfirmed(cpm) && "Stop not confirmed. If it moves, press its own stop switch.") ||
    (cpm.fault && `Fault. ${cpm.fault_cause}`);
  return trouble ? (
    <strong role="alert" className={styles.trouble}>
      {trouble}
    </strong>
  ) : (
    <span className="number">
      {activity(cpm)} · {formatQuantity(cpm.angle_deg, "°")}
    </span>
  );
}
