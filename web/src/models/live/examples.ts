/** Views as the server sends them, for the models' tests. */

import type { RoundScore, SessionView, StationView } from "./views";

export function station(changes: Partial<StationView> = {}): StationView {
  const channels = [
    { name: "VL", role: "vl", unit: "mV" },
    { name: "VM", role: "vm", unit: "mV" },
  ];
  const layout = { sample_rate_hz: 1000, encoding: "int16", channels };
  return {
    id: "one",
    name: "One",
    online: true,
    stream_id: "first",
    layout,
    session: null,
    ...changes,
  } as StationView;
}

/** `total` rounds of 8 s from sample 5000, of which `finished` are over. */
export function session(changes: Partial<SessionView> = {}, total = 5, finished = 0): SessionView {
  const numbers = Array.from({ length: total }, (_, index) => index + 1);
  return {
    status: "running",
    program: { name: "Example", rounds: total, round_seconds: 8 },
    first_sample: 5000,
    spans: numbers.map((number) => ({ number, start: number * 8000 - 3000, stop: number * 8000 + 5000 })),
    rounds: numbers.slice(0, finished).map((round) => ({ round }) as RoundScore),
    cue: null,
    ...changes,
  } as SessionView;
}
