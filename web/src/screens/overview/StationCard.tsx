import { CircleCheck, Play, TriangleAlert } from "lucide-react";
import { memo } from "react";
import { Link } from "react-router";
import { fullName } from "@/models/format";
import { CUE_WORDS, faultName, hasMuscles, isUnderWay, roundText, totalRounds } from "@/models/live/session";
import type { SessionView, StationView } from "@/models/live/views";
import { Slot } from "@/shell/Slot";
import { Advice } from "@/widgets/Advice";
import { Badge } from "@/widgets/Badge";
import { LinkButton } from "@/widgets/Button";
import { RoundTrack } from "@/widgets/live/RoundTrack";
import { StationBadge } from "@/widgets/live/StationBadge";
import { Card } from "@/widgets/Page";
import { SideMark } from "@/widgets/PatientBar";
import styles from "./Overview.module.css";

export const StationCard = memo(function StationCard({ station }: { station: StationView }) {
  const { id, name, online, problem, session } = station;
  const address = `/stations/${id}`;
  const busy = isUnderWay(session);
  return (
    <Card
      className={styles.card}
      title={<Link to={address}>{name}</Link>}
      actions={<StationBadge station={station} />}
    >
      {session && <SessionLines session={session} online={online} />}
      {!online && (
        <p className="muted">
          <Advice text={problem} />
        </p>
      )}
      {online && !session && <p className="muted">{station.layout?.device || "No session"}</p>}
      <Slot name="station" props={{ stationId: id }} />
      <div className={`row spread ${styles.foot}`}>
        <div className={styles.quality}>{online && hasMuscles(station) && <Quality station={station} />}</div>
        {busy ? (
          <LinkButton to={address} aria-label={`Watch ${name}`}>
            Watch
          </LinkButton>
        ) : (
          online &&
          hasMuscles(station) && (
            <LinkButton icon={Play} to={`/start?station=${id}`} aria-label={`Start at ${name}`}>
              Start
            </LinkButton>
          )
        )}
      </div>
    </Card>
  );
});

function SessionLines({ session, online }: { session: SessionView; online: boolean }) {
  return (
    <div className={styles.session}>
      <div className="row spread">
        <bdi className={styles.patient}>{fullName(session.patient)}</bdi>
        <SideMark side={session.side} />
      </div>
      <p className="muted small">{session.program.name}</p>
      <RoundTrack session={session} />
      <p className="row spread small">
        {session.cue ? roundText(session) : `${session.rounds.length} of ${totalRounds(session)} rounds done`}
        {online && session.cue && <strong>{CUE_WORDS[session.cue.cue]}</strong>}
      </p>
    </div>
  );
}

function Quality({ station: { warnings } }: { station: StationView }) {
  if (!warnings.length) {
    return (
      <Badge tone="good" icon={CircleCheck}>
        Signal good
      </Badge>
    );
  }
  return warnings.map(({ code, channel }) => (
    <Badge key={`${code} ${channel}`} tone="caution" icon={TriangleAlert}>
      {channel ?? "Signal"}: {faultName(code)}
    </Badge>
  ));
}
