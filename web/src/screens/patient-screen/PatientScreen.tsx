import { ArrowLeft, Maximize, Volume2, VolumeX } from "lucide-react";
import { useState } from "react";
import { useParams } from "react-router";
import { useLiveStation } from "@/api/live";
import { fullName } from "@/models/format";
import { isUnderWay, roundText } from "@/models/live/session";
import type { SessionView } from "@/models/live/views";
import { Button, LinkButton } from "@/widgets/Button";
import { useTabTitle } from "@/widgets/Page";
import { SideMark } from "@/widgets/PatientBar";
import { useStore } from "@/widgets/useStore";
import { Bars } from "./Bars";
import { Countdown } from "./Countdown";
import styles from "./PatientScreen.module.css";
import { Scores } from "./Scores";
import { allowSound, play } from "./sounds";
import { useAwake } from "./useAwake";
import { useSoundCues } from "./useSoundCues";

/** For someone two metres away: few words, and all of them large. */
export default function PatientScreen() {
  const id = useParams().id as string;
  const station = useLiveStation(id);
  const [view, signals, link] = [useStore(station.view), useStore(station.signals), useStore(station.link)];
  const session = view?.session ?? null;
  const [sound, setSound] = useState(false);
  useTabTitle("Patient screen");
  useAwake();
  useSoundCues(session, signals, sound && link === "live");

  const toggleSound = async () => {
    setSound(!sound);
    if (!sound) await allowSound().then(() => play("count"));
  };
  const toggleFullScreen = () =>
    document.fullscreenElement ? document.exitFullscreen() : document.documentElement.requestFullscreen();

  return (
    <main className={styles.screen}>
      <header className={styles.header}>
        <h1>{session ? <bdi>{fullName(session.patient)}</bdi> : (view?.name ?? "Patient screen")}</h1>
        {session && <SideMark side={session.side} />}
        <div className={styles.tools}>
          <Button kind="quiet" icon={sound ? Volume2 : VolumeX} onClick={toggleSound}>
            {sound ? "Sound is on" : "Turn sound on"}
          </Button>
          {document.fullscreenEnabled && (
            <Button kind="quiet" icon={Maximize} iconOnly onClick={toggleFullScreen}>
              Full screen
            </Button>
          )}
          <LinkButton kind="quiet" icon={ArrowLeft} iconOnly to={`/stations/${id}`}>
            Back to the therapist's view
          </LinkButton>
        </div>
      </header>
      {link === "lost" || (link === "stale" && isUnderWay(session)) ? (
        <Message title="Please relax" fault>
          The signal is lost. Lower your leg and wait for your therapist.
        </Message>
      ) : session?.cue && signals ? (
        <div className={styles.exercise}>
          <Countdown cue={session.cue} signals={signals} caption={roundText(session)} />
          <Bars key={session.id} session={session} signals={signals} />
        </div>
      ) : (
        view && <Between session={session} />
      )}
      {session && <Scores session={session} />}
    </main>
  );
}

function Between({ session }: { session: SessionView | null }) {
  if (!session)
    return <Message title="Welcome">Sit comfortably. Your therapist will start the exercise.</Message>;
  if (session.status !== "completed")
    return <Message title="Please relax">The exercise has stopped.</Message>;
  return <Message title="Well done">You have finished. Let your leg rest.</Message>;
}

function Message({ title, fault, children }: { title: string; fault?: boolean; children: string }) {
  return (
    <div className={styles.message} data-fault={fault} role={fault ? "alert" : "status"}>
      <h2>{title}</h2>
      <p>{children}</p>
    </div>
  );
}
