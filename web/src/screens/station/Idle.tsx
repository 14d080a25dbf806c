import { Play, Unplug } from "lucide-react";
import { hasMuscles } from "@/models/live/session";
import type { LiveStation } from "@/models/live/station";
import type { StationView } from "@/models/live/views";
import { Slot } from "@/shell/Slot";
import { Advice } from "@/widgets/Advice";
import { LinkButton } from "@/widgets/Button";
import { Lanes } from "@/widgets/live/CurveLane";
import { LevelLanes } from "@/widgets/live/LevelLanes";
import { LinkNotice } from "@/widgets/live/LinkNotice";
import { PatientScreenLink } from "@/widgets/live/PatientScreenLink";
import { RawLanes } from "@/widgets/live/RawLanes";
import { Warnings } from "@/widgets/live/Warnings";
import { Card, Page } from "@/widgets/Page";
import { Empty } from "@/widgets/States";
import { useStore } from "@/widgets/useStore";
import styles from "./Station.module.css";

/** A station with no session on it: its signals, of which nothing is recorded. */
export function Idle({ station, view }: { station: LiveStation; view: StationView }) {
  const [signals, link] = [useStore(station.signals), useStore(station.link)];
  const stale = link !== "live";
  const emg = hasMuscles(view);
  const actions = (
    <>
      <Slot name="stationActions" props={{ stationId: view.id }} />
      {emg && <PatientScreenLink stationId={view.id} />}
      {emg && (
        <LinkButton kind="primary" icon={Play} to={`/start?station=${view.id}`}>
          Start a session
        </LinkButton>
      )}
    </>
  );
  const { device, sample_rate_hz } = view.layout ?? {};
  const facts = ["No session", device, sample_rate_hz && `${sample_rate_hz} Hz`].filter(Boolean).join(" · ");
  return (
    <Page title={view.name} subtitle={facts} actions={actions} width="full">
      {(signals || link === "lost") && <LinkNotice station={station} />}
      <Card className={styles.fill}>
        {signals ? (
          <Lanes stale={stale}>
            <RawLanes signals={signals} of="muscles" />
            <LevelLanes signals={signals} stale={stale} />
            <RawLanes signals={signals} of="others" />
          </Lanes>
        ) : (
          <Empty icon={Unplug} title="This station is offline">
            <Advice text={view.problem} />
          </Empty>
        )}
      </Card>
      {!stale && <Warnings warnings={view.warnings} />}
    </Page>
  );
}
