import { Store } from "../store";
import type { Link } from "./station";
import type { LiveMessage, StationView } from "./views";

/** Heartbeats come more than once a second. */
const SILENT_AFTER_MS = 1500;

const byName = new Intl.Collator("en", { numeric: true });

/** Every station of the clinic, in the order of their names. */
export class LiveClinic {
  readonly stations = new Store<StationView[]>([]);
  readonly link = new Store<Link>("connecting");
  readonly storageProblem = new Store<string | null>(null);
  #known = new Map<string, StationView>();
  #changed = false;
  #heardAtMs = 0;
  #rejoining = false;

  text(message: LiveMessage, nowMs: number): void {
    this.#heardAtMs = nowMs;
    // A station that was removed during an outage is never mentioned again.
    if (this.#rejoining) this.#known.clear();
    this.#changed ||= this.#rejoining || message.type !== "heartbeat";
    this.#rejoining = false;
    if (message.type === "heartbeat") this.storageProblem.set(message.storage_problem);
    if (message.type === "station") this.#known.set(message.station.id, message.station);
    if (message.type === "station_removed") this.#known.delete(message.station_id);
  }

  /** Changes are passed on here, so that a burst from hundreds of stations costs one render. */
  tick(nowMs: number): void {
    if (this.#rejoining || !this.#heardAtMs) return;
    if (this.#changed) {
      this.stations.set([...this.#known.values()].sort((a, b) => byName.compare(a.name, b.name)));
    }
    this.#changed = false;
    this.link.set(nowMs - this.#heardAtMs > SILENT_AFTER_MS ? "lost" : "live");
  }

  lost(): void {
    this.#rejoining = true;
    this.link.set("lost");
  }
}
