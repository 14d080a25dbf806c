import { useEffect } from "react";
import { answer, api } from "@/api/client";
import { listen } from "@/api/socket";
import { type Bed, type MachineMessage, Machines } from "@/models/cpm/machines";
import { messageOf, Problem } from "@/models/problem";
import { toast } from "@/widgets/Toasts";
import { useStore } from "@/widgets/useStore";

const TICK_MS = 100;
const STOP_ANSWER_MS = 7000;
const STATUS_FOLLOWS_MS = 1000;

const machines = new Machines();
let users = 0;
let close = () => {};

export const at = (station_id: string) => ({ params: { path: { station_id } } });

/** Sent at once, however many are under way. It bypasses the query client, which could hold it back. */
export function stop(stationIds: string[]): void {
  for (const id of stationIds) {
    const signal = AbortSignal.timeout(STOP_ANSWER_MS);
    api.POST("/api/v1/stations/{station_id}/cpm/stop", { ...at(id), signal, keepalive: true }).catch(warn);
  }
}

/** A page whose websocket has never opened asks which stations there are. */
export function stopAll(): void {
  stop(machines.toStop());
  if (!machines.isUninformed()) return;
  answer(api.GET("/api/v1/stations", { params: { query: { limit: 1000 } } }))
    .then(({ items }) => stop(items.map(({ id }) => id)))
    .catch(warn);
}

function warn(error: unknown): void {
  const reason = error instanceof Problem ? messageOf(error) : "The server did not answer.";
  toast.problem(
    new Problem(`The stop may not have arrived. Press the machine's own stop switch. ${reason}`, 0),
  );
}

/** Escape reaches a machine from the moment that it is told to move. */
export async function commanding<Answer>(stationId: string, command: Promise<Answer>): Promise<Answer> {
  machines.commanded.add(stationId);
  try {
    return await command;
  } finally {
    setTimeout(() => machines.commanded.delete(stationId), STATUS_FOLLOWS_MS);
  }
}

function stopOnEscape(event: KeyboardEvent): void {
  if (event.key === "Escape" && !event.repeat) stopAll();
}

function open(): () => void {
  const ticking = setInterval(() => machines.tick(performance.now()), TICK_MS);
  const hangUp = listen<MachineMessage>("/api/v1/clinic/live", {
    text: (message) => machines.text(message, performance.now()),
    lost: () => machines.lost(),
  });
  // While capturing, so that no field or dialog can keep the key to itself.
  addEventListener("keydown", stopOnEscape, true);
  return () => {
    removeEventListener("keydown", stopOnEscape, true);
    clearInterval(ticking);
    hangUp();
  };
}

/** Every station's machine, over one socket that all components share. */
export function useMachines(): { beds: ReadonlyMap<string, Bed>; link: "connecting" | "live" | "lost" } {
  useEffect(() => {
    if (users++ === 0) close = open();
    return () => {
      if (--users === 0) close();
    };
  }, []);
  return { beds: useStore(machines.beds), link: useStore(machines.link) };
}
