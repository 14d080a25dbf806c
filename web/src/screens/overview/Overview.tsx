import { Cable, Play } from "lucide-react";
import { useUser } from "@/api/account";
import { useClinic } from "@/api/live";
import { isUnderWay } from "@/models/live/session";
import type { StationView } from "@/models/live/views";
import { Slot } from "@/shell/Slot";
import { LinkButton } from "@/widgets/Button";
import { ServerLost, StorageNotice } from "@/widgets/live/LinkNotice";
import { Card, Page } from "@/widgets/Page";
import { Empty, Loading } from "@/widgets/States";
import { useStore } from "@/widgets/useStore";
import styles from "./Overview.module.css";
import { RecentSessions } from "./RecentSessions";
import { StationCard } from "./StationCard";

function tally(stations: StationView[]): string {
  const online = stations.filter((station) => station.online).length;
  const busy = stations.filter((station) => isUnderWay(station.session)).length;
  return `${online} of ${stations.length} ${stations.length === 1 ? "station" : "stations"} online · ${busy} in session`;
}

export default function Overview() {
  const clinic = useClinic();
  const [stations, link] = [useStore(clinic.stations), useStore(clinic.link)];
  const storageProblem = useStore(clinic.storageProblem);
  const start = (
    <LinkButton kind="primary" icon={Play} to="/start">
      Start a session
    </LinkButton>
  );
  return (
    <Page title="Clinic" subtitle={stations.length > 0 && tally(stations)} actions={start}>
      {link === "lost" ? <ServerLost /> : <StorageNotice problem={storageProblem} />}
      {link === "connecting" && <Loading />}
      {link === "live" && !stations.length && <NoStations />}
      {stations.length > 0 && (
        <div className={styles.stations} data-stale={link === "lost"}>
          {stations.map((station) => (
            <StationCard key={station.id} station={station} />
          ))}
        </div>
      )}
      <Slot name="overview" props={{}} />
      {link !== "connecting" && <RecentSessions stations={stations} />}
    </Page>
  );
}

function NoStations() {
  const admin = useUser()?.role === "admin";
  return (
    <Card>
      <Empty
        icon={Cable}
        title="No station yet"
        action={admin && <LinkButton to="/settings">Add a station</LinkButton>}
      >
        A station is a treatment place with its sensors.{" "}
        {admin ? "Add one in Settings, and it appears here." : "Ask your administrator to add one."}
      </Empty>
    </Card>
  );
}
