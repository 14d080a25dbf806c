import type { components } from "@/api/schema";
import { counted } from "./days";
import { formatDuration } from "./format";

type Program = components["schemas"]["Program"];

export const PHASES = ["lift", "hold", "lower", "rest"] as const;
export type Phase = (typeof PHASES)[number];

export const PURPOSES = {
  exercise: { name: "Exercise", meaning: "It goes on the progress charts." },
  reference: { name: "Reference", meaning: "It sets 100% for the later sessions of that visit and side." },
  symmetry: { name: "Left against right", meaning: "Run it on each leg in one visit to compare the two." },
};

// The server's limits, and its phases for a program that gives only a round's length.
const MAX_ROUNDS = 500;
const MAX_PROGRAM_S = 2 * 3600;
const DEFAULT_SHARES = [3 / 16, 3 / 8, 3 / 16];

/** A program as its editor holds it: with a rest in place of the round's length. An empty box is null. */
export type ProgramDraft = Record<
  Phase | "sets" | "rounds" | "setRest" | "loadKg" | "target",
  number | null
> & {
  name: string;
  purpose: keyof typeof PURPOSES;
  targetKind: NonNullable<Program["target"]>["kind"] | "none";
};

/** Seconds without the noise that adding decimals leaves. */
const tidy = (seconds: number) => Number(seconds.toFixed(6));

export function draftOf(program: Program): ProgramDraft {
  const given = [program.lift_s, program.hold_s, program.lower_s];
  const [lift = 0, hold = 0, lower = 0] = given.some((seconds) => seconds != null)
    ? given.map((seconds) => seconds ?? 0)
    : DEFAULT_SHARES.map((share) => tidy(share * program.round_seconds));
  return {
    name: program.name,
    purpose: program.purpose ?? "exercise",
    sets: program.sets ?? 1,
    rounds: program.rounds,
    lift,
    hold,
    lower,
    rest: Math.max(0, tidy(program.round_seconds - lift - hold - lower)),
    setRest: program.set_rest_s ?? 30,
    loadKg: program.load_kg ?? null,
    targetKind: program.target?.kind ?? "none",
    target: program.target?.value ?? null,
  };
}

export function programOf(draft: ProgramDraft): Program {
  const { name, purpose, targetKind: kind } = draft;
  return {
    name,
    purpose,
    sets: draft.sets ?? 1,
    rounds: draft.rounds ?? 1,
    round_seconds: roundSeconds(draft),
    lift_s: draft.lift ?? 0,
    hold_s: draft.hold ?? 0,
    lower_s: draft.lower ?? 0,
    set_rest_s: draft.setRest ?? 0,
    load_kg: draft.loadKg,
    target: kind === "none" ? null : { kind, value: draft.target ?? 0 },
  };
}

export function roundSeconds(draft: ProgramDraft): number {
  return tidy(PHASES.reduce((sum, phase) => sum + (draft[phase] ?? 0), 0));
}

export function totalSeconds(draft: ProgramDraft): number {
  const sets = draft.sets ?? 1;
  return sets * (draft.rounds ?? 1) * roundSeconds(draft) + (sets - 1) * (draft.setRest ?? 0);
}

/** Why the timing cannot be run, or null if it can. */
export function timingProblem(draft: ProgramDraft): string | null {
  const counts = [draft.sets ?? 1, draft.rounds ?? 1];
  const rounds = counts.reduce((a, b) => a * b);
  if (counts.some((count) => !Number.isInteger(count) || count < 1))
    return "Sets and rounds are whole numbers from 1.";
  if ([...PHASES, "setRest" as const].some((part) => (draft[part] ?? 0) < 0))
    return "No time can be below zero.";
  if (roundSeconds(draft) < 0.1) return "A round needs some time. Give its phases their seconds.";
  if (rounds > MAX_ROUNDS) return `That is ${rounds} rounds in all. A program can have up to ${MAX_ROUNDS}.`;
  if (totalSeconds(draft) > MAX_PROGRAM_S)
    return `That takes ${formatDuration(totalSeconds(draft))}. A program can last up to 2 hours.`;
  return null;
}

/** The second at which each round starts. The timing must have no problem. */
export function roundStarts(draft: ProgramDraft): number[] {
  const rounds = draft.rounds ?? 1;
  return Array.from(
    { length: (draft.sets ?? 1) * rounds },
    (_, index) => index * roundSeconds(draft) + Math.floor(index / rounds) * (draft.setRest ?? 0),
  );
}

/** "3 sets of 5 rounds of 8 s, 30 s between sets" */
export function structure(draft: ProgramDraft): string {
  const rounds = `${counted(draft.rounds ?? 1, "round")} of ${roundSeconds(draft)} s`;
  return (draft.sets ?? 1) > 1
    ? `${draft.sets} sets of ${rounds}, ${draft.setRest ?? 0} s between sets`
    : rounds;
}

export function targetText({ target }: Program): string | null {
  return target ? `${target.value}${target.kind === "microvolts" ? " µV" : "% of reference"}` : null;
}
