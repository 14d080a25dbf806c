import type { LiveMessage, StationView } from "../live/views";
import { Store } from "../store";
import type { CpmView } from "./words";

export type MachineMessage = LiveMessage | { type: "cpm"; station_id: string; cpm: CpmView };

export interface Bed {
  station: StationView;
  /** Absent if the station has never reported a machine. */
  cpm?: CpmView;
}

/** Heartbeats come more than once a second. */
const SILENT_AFTER_MS = 2000;

/** Every station with its machine. An outage forgets nothing, so that Stop stays in reach through it. */
export class Machines {
  readonly beds = new Store<ReadonlyMap<string, Bed>>(new Map());
  readonly link = new Store<"connecting" | "live" | "lost">("connecting");
  /** The stations that this page has just told to move, which may not have said so yet. */
  readonly commanded = new Set<string>();
  #stations = new Map<string, StationView>();
  #machines = new Map<string, CpmView>();
  #reported = new Set<string>();
  #heardAtMs = 0;
  #changed = false;
  #rejoinedAtMs: number | null = null;

  text(message: MachineMessage, nowMs: number): void {
    this.#rejoinedAtMs ??= nowMs;
    this.#heardAtMs = nowMs;
    this.#changed ||= message.type !== "heartbeat";
    if (message.type === "station") this.#stations.set(message.station.id, message.station);
    if (message.type === "station_removed") this.#stations.delete(message.station_id);
    if (message.type === "cpm") {
      this.#machines.set(message.station_id, message.cpm);
      this.#reported.add(message.station_id);
    }
  }

  /** Changes are passed on here, so that a burst from many machines costs one render. */
  tick(nowMs: number): void {
    if (this.#rejoinedAtMs === null) return;
    // A restarted server never mentions a machine whose bridge has not come back.
    for (const id of nowMs - this.#rejoinedAtMs > SILENT_AFTER_MS ? this.#machines.keys() : []) {
      if (!this.#reported.has(id)) this.#changed = this.#machines.delete(id);
    }
    if (this.#changed) {
      const beds = [...this.#stations].map(
        ([id, station]) => [id, { station, cpm: this.#machines.get(id) }] as const,
      );
      this.beds.set(new Map(beds));
    }
    this.#changed = false;
    this.link.set(nowMs - this.#heardAtMs > SILENT_AFTER_MS ? "lost" : "live");
  }

  lost(): void {
    this.#rejoinedAtMs = null;
    this.#reported.clear();
    this.link.set("lost");
  }

  /** Whether this page has never been told of any station, so that `toStop` can name none. */
  isUninformed(): boolean {
    return this.link.get() === "lost" && this.#stations.size === 0;
  }

  /** The stations that a stop goes to. While nothing is live, any machine may have been started. */
  toStop(): string[] {
    const blind = this.link.get() !== "live";
    const known = [...this.#machines].filter(
      ([, cpm]) => blind || cpm.in_use || cpm.stop_confirmed === false,
    );
    return [...new Set([...this.commanded, ...known.map(([id]) => id)])];
  }
}
