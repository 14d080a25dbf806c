import { Activity, Check, CircleDot, Pause, Square, Unplug } from "lucide-react";
import type { StationView } from "@/models/live/views";
import { Badge } from "../Badge";

const SESSION_BADGES = {
  running: { tone: "good", icon: Activity, children: "In session" },
  paused: { tone: "caution", icon: Pause, children: "Paused" },
  completed: { tone: "good", icon: Check, children: "Completed" },
  stopped: { tone: "neutral", icon: Square, children: "Stopped" },
  interrupted: { tone: "caution", icon: Unplug, children: "Interrupted" },
} as const;

/** A station's state in a word. Being offline is a fault only while a patient is on it. */
export function StationBadge({ station: { online, session } }: { station: StationView }) {
  if (!online) {
    return (
      <Badge tone={session?.cue ? "fault" : "neutral"} icon={Unplug}>
        Offline
      </Badge>
    );
  }
  return session ? <Badge {...SESSION_BADGES[session.status]} /> : <Badge icon={CircleDot}>Online</Badge>;
}
