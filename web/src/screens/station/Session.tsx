import { isUnderWay } from "@/models/live/session";
import type { LiveStation } from "@/models/live/station";
import type { SessionView, StationView } from "@/models/live/views";
import { Lanes } from "@/widgets/live/CurveLane";
import { LevelLanes } from "@/widgets/live/LevelLanes";
import { LinkNotice } from "@/widgets/live/LinkNotice";
import { RawLanes } from "@/widgets/live/RawLanes";
import { Warnings } from "@/widgets/live/Warnings";
import { Card, Page } from "@/widgets/Page";
import { PatientBar } from "@/widgets/PatientBar";
import { useStore } from "@/widgets/useStore";
import { Controls, NextSteps } from "./Controls";
import { CuePanel } from "./CuePanel";
import { useRecord } from "./commands";
import { Markers } from "./Markers";
import { Notes, PainAfter } from "./Notes";
import { Outcome } from "./Outcome";
import { Rounds } from "./Rounds";
import styles from "./Station.module.css";
import { useHistory } from "./useHistory";

interface SessionProps {
  station: LiveStation;
  view: StationView;
  session: SessionView;
  /** Puts an ended session away. */
  onClose: () => void;
}

/** A session from its count-in to its result. The side column stays in place when it ends. */
export function Session({ station, view, session, onClose }: SessionProps) {
  const stale = useStore(station.link) !== "live";
  const record = useRecord(session).data;
  const signals = useHistory(station, session, record);
  const underWay = isUnderWay(session);
  const facts = [
    session.patient.demo && "Demo data",
    session.program.name,
    Boolean(session.load_kg) && `${session.load_kg} kg`,
    view.name,
  ];
  const bar = (
    <PatientBar patient={session.patient} side={session.side} facts={facts}>
      {underWay ? (
        <Controls session={session} stationId={view.id} />
      ) : (
        <NextSteps session={session} stationId={view.id} onClose={onClose} />
      )}
    </PatientBar>
  );
  const unit = signals?.unit;

  return (
    <Page title={underWay ? "Live session" : "Session ended"} hideTitle bar={bar} width="full">
      {(underWay || !session.saved) && <LinkNotice station={station} />}
      <div className={styles.session} data-ended={!underWay}>
        <div className={styles.lead}>
          {session.cue ? (
            <CuePanel session={session} cue={session.cue} signals={stale ? null : signals} />
          ) : (
            <PainAfter id={session.id} record={record} />
          )}
          {underWay && !stale && <Warnings warnings={view.warnings} />}
        </div>
        <div className={styles.charts}>
          {!underWay && <Outcome session={session} record={record} />}
          {signals && (
            <Card className={styles.fill}>
              <Lanes stale={underWay && stale}>
                {underWay && <RawLanes signals={signals} of="muscles" />}
                <LevelLanes signals={signals} session={session} stale={stale} />
                {underWay && <RawLanes signals={signals} of="others" />}
              </Lanes>
            </Card>
          )}
        </div>
        <div className={styles.side}>
          <Rounds session={session} unit={unit} />
          <Card>
            <Markers session={session} />
            {record && <Notes id={session.id} stored={record.notes ?? ""} />}
          </Card>
        </div>
      </div>
    </Page>
  );
}
