import { Flag } from "lucide-react";
import { useState } from "react";
import { formatClock } from "@/models/format";
import { isUnderWay } from "@/models/live/session";
import type { SessionView } from "@/models/live/views";
import { Button } from "@/widgets/Button";
import { TextField } from "@/widgets/Fields";
import { useMarking } from "./commands";
import styles from "./Station.module.css";

const USUAL = ["Pain", "Trick movement", "Lead moved"];

/** Marks the present moment: with one press for the usual reasons, or in the therapist's own words. */
export function Markers({ session }: { session: SessionView }) {
  const [text, setText] = useState("");
  const marking = useMarking(session.id);
  const underWay = isUnderWay(session);
  if (!underWay && !session.markers.length) return null;
  return (
    <div className={styles.markers}>
      <h2>Markers</h2>
      {underWay && (
        <>
          <div className={styles.usual}>
            {USUAL.map((reason) => (
              <Button key={reason} size="small" onClick={() => marking.mutate(reason)}>
                {reason}
              </Button>
            ))}
          </div>
          <form
            onSubmit={(event) => {
              event.preventDefault();
              marking.mutate(text.trim() || "Marker", { onSuccess: () => setText("") });
            }}
          >
            <TextField
              label="Marker text"
              hideLabel
              placeholder="Something else"
              maxLength={500}
              value={text}
              onChange={setText}
            />
            <Button type="submit" icon={Flag}>
              Mark
            </Button>
          </form>
        </>
      )}
      {session.markers.length > 0 && (
        <ol className="plain-list small" aria-label="Markers">
          {session.markers.map(({ id, at_s, text }) => (
            <li key={id}>
              <span className="number muted">{formatClock(at_s)}</span> <bdi>{text}</bdi>
            </li>
          ))}
        </ol>
      )}
    </div>
  );
}
