import { Store } from "../store";
import { decodeFrame } from "./frame";
import { Signals } from "./signals";
import type { LiveMessage, StationView } from "./views";

/** Under a second, yet longer than the half second between the blocks of a bursty device. */
export const STALE_AFTER_MS = 800;

/** "stale": the server answers, but samples have stopped. "lost": the server does not answer. */
export type Link = "connecting" | "live" | "stale" | "lost";

/** One station as its viewer knows it. The time is passed in, in milliseconds on any steady clock. */
export class LiveStation {
  readonly view = new Store<StationView | null>(null);
  /** Replaced when the station starts a new stream, whose samples are numbered afresh. */
  readonly signals = new Store<Signals | null>(null);
  readonly link = new Store<Link>("connecting");
  readonly storageProblem = new Store<string | null>(null);
  readonly removed = new Store(false);
  /** How often this viewer has missed frames. The stored curves can fill those holes. */
  readonly interruptions = new Store(0);
  #streamId: string | null = null;
  #sampledAtMs = 0;

  text(message: LiveMessage, nowMs: number): void {
    if (message.type === "heartbeat") this.storageProblem.set(message.storage_problem);
    if (message.type === "skipped") this.#interrupted();
    if (message.type === "station_removed") this.removed.set(true);
    if (message.type !== "station") return;
    const { stream_id, layout, online } = message.station;
    if (layout && stream_id !== this.#streamId) {
      this.#streamId = stream_id;
      this.signals.set(new Signals(layout));
    }
    if (online && this.view.get()?.online === false) this.#interrupted();
    this.view.set(message.station);
    if (this.link.get() === "lost") {
      this.#interrupted();
      this.link.set("stale");
    }
    if (this.link.get() === "connecting") this.#sampledAtMs = nowMs;
    if (!online) this.link.set("stale");
  }

  binary(message: ArrayBuffer, nowMs: number): void {
    const signals = this.signals.get();
    const frame = signals && decodeFrame(message, signals.layout);
    if (!frame) return;
    const before = signals.end;
    signals.push(frame);
    // The last seconds are sent again to whoever joins, even if the station has since gone quiet.
    if (signals.end === before || !this.view.get()?.online) return;
    this.#sampledAtMs = nowMs;
    this.link.set("live");
  }

  tick(nowMs: number): void {
    const waiting = this.link.get() !== "lost" && this.view.get();
    if (waiting && nowMs - this.#sampledAtMs > STALE_AFTER_MS) this.link.set("stale");
  }

  lost(): void {
    this.link.set("lost");
  }

  #interrupted(): void {
    this.interruptions.set(this.interruptions.get() + 1);
  }
}
