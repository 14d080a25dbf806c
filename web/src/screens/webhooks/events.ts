import type { Schemas } from "@/api/client";

export type EventType = Schemas["Webhook"]["events"][number];

export const EVENT_NAMES: Record<EventType, string> = {
  "session.ended": "Session ended",
  "session.revised": "Session revised",
  "session.imported": "Session imported",
  "cpm_run.ended": "CPM run ended",
  "cpm_run.revised": "CPM run revised",
};

export const EVENTS = Object.keys(EVENT_NAMES) as EventType[];
