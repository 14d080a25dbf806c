import type { Side } from "./format";
import { hasMuscles, isUnderWay } from "./live/session";
import type { StationView } from "./live/views";

const PUBLISHED_PROGRAM = "published";

interface Earlier {
  side: Side;
  program_id: string | null;
  load_kg: number | null;
}

export interface Choices {
  side: Side | null;
  programId: string;
  loadKg: number | null;
}

/**
 * What the start form opens with. A session that is being repeated decides everything. Otherwise the
 * patient's record comes before the last exercise, and the side is left open sooner than guessed.
 */
export function firstChoices(
  patient: { affected_side?: Side | "both" | null; program_id?: string | null },
  programIds: readonly string[],
  earlier: { repeated?: Earlier; last?: Earlier },
): Choices {
  const { repeated, last } = earlier;
  const affected = patient.affected_side === "both" ? null : patient.affected_side;
  const side = repeated?.side ?? affected ?? (patient.affected_side ? null : last?.side) ?? null;
  const wanted = [repeated?.program_id, patient.program_id, last?.program_id];
  const programId = wanted.find((id) => id && programIds.includes(id)) ?? PUBLISHED_PROGRAM;
  const alike = [repeated, last].find(
    (session) => session?.program_id === programId && session.side === side,
  );
  return { side, programId, loadKg: alike?.load_kg ?? null };
}

/** Why no session can start there, in a word or two, or null if one can. */
export function obstacle(station: StationView): string | null {
  if (!station.online) return "offline";
  if (isUnderWay(station.session)) return "in use";
  return hasMuscles(station) ? null : "no EMG";
}

/** The first of the preferred stations that is free, or else the only free one. Among several, nobody guesses. */
export function likelyStation(
  stations: readonly StationView[],
  preferred: (string | null | undefined)[],
): string | null {
  const free = stations.filter((station) => !obstacle(station)).map(({ id }) => id);
  return preferred.find((id) => id && free.includes(id)) ?? (free.length === 1 ? free[0] : null) ?? null;
}
