import type { components } from "@/api/schema";

type Schemas = components["schemas"];

export type StationView = Schemas["StationView"];
export type SessionView = Schemas["LiveSessionView"];
export type CueView = Schemas["CueView"];
export type Cue = CueView["cue"];
export type RoundScore = Schemas["RoundScore"];
export type SignalWarning = Schemas["SignalWarning"];

/** The text messages of both live websockets, as app/live/views.py defines them. */
export type LiveMessage =
  | { type: "station"; station: StationView }
  | { type: "station_removed"; station_id: string }
  | { type: "heartbeat"; storage_problem: string | null }
  | { type: "skipped"; frames: number };
