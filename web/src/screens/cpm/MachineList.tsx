import { MoveDiagonal } from "lucide-react";
import { useLocation } from "react-router";
import { Advice } from "@/widgets/Advice";
import { LinkButton } from "@/widgets/Button";
import { ServerLost } from "@/widgets/live/LinkNotice";
import { Card, Page } from "@/widgets/Page";
import { Empty, Loading } from "@/widgets/States";
import styles from "./Cpm.module.css";
import { useMachines } from "./live";
import { MachineBadge, MachineFacts } from "./MachineLine";

const byName = new Intl.Collator("en", { numeric: true });

/** `/cpm`, and optionally `?patient=ID`, which goes on to the machine that is opened. */
export default function MachineList() {
  const { beds, link } = useMachines();
  const { search } = useLocation();
  const machines = [...beds.values()]
    .flatMap(({ station, cpm }) => (cpm?.present ? [{ station, cpm }] : []))
    .sort((a, b) => byName.compare(a.station.name, b.station.name));
  return (
    <Page title="CPM machines" subtitle="Continuous passive motion">
      {link === "lost" && <ServerLost />}
      {link === "connecting" && <Loading />}
      {link === "live" && !machines.length && (
        <Empty icon={MoveDiagonal} title="No machine is connected">
          Connect one to a station's computer and start its bridge. It then appears here by itself.
        </Empty>
      )}
      <div className={styles.machines}>
        {machines.map(({ station, cpm }) => (
          <Card key={station.id} title={station.name} actions={<MachineBadge cpm={cpm} />}>
            <p className="muted">
              <Advice text={cpm.problem ?? cpm.model} />
            </p>
            <MachineFacts cpm={cpm} />
            <LinkButton to={`/stations/${station.id}/cpm${search}`} aria-label={`Open ${station.name}`}>
              Open
            </LinkButton>
          </Card>
        ))}
      </div>
    </Page>
  );
}
