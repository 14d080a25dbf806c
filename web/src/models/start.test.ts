import { expect, test } from "vitest";
import { session, station } from "./live/examples";
import { firstChoices, likelyStation, obstacle } from "./start";

const programs = ["published", "assigned", "earlier"];
const last = { side: "right", program_id: "earlier", load_kg: 2 } as const;

test("a repeat copies side, program and load, whatever the record says", () => {
  const patient = { affected_side: "left", program_id: "assigned" } as const;
  expect(firstChoices(patient, programs, { repeated: last })).toEqual({
    side: "right",
    programId: "earlier",
    loadKg: 2,
  });
});

test("the assigned program and the affected side come before the last session, whose load then does not apply", () => {
  const patient = { affected_side: "left", program_id: "assigned" } as const;
  expect(firstChoices(patient, programs, { last })).toEqual({
    side: "left",
    programId: "assigned",
    loadKg: null,
  });
});

test("with nothing on record the last session is offered again", () => {
  expect(firstChoices({}, programs, { last })).toEqual({ side: "right", programId: "earlier", loadKg: 2 });
});

test("the side stays open for a new patient, and for one with two affected knees", () => {
  expect(firstChoices({}, programs, {}).side).toBeNull();
  expect(firstChoices({ affected_side: "both" }, programs, { last }).side).toBeNull();
});

test("a program that is gone gives way to the published one", () => {
  expect(firstChoices({ program_id: "gone" }, programs, {}).programId).toBe("published");
});

test("a station is offered only if it is free, and never guessed among several", () => {
  const [a, b] = [station({ id: "a" }), station({ id: "b" })];
  const busy = station({ id: "busy", session: session() });
  const offline = station({ id: "offline", online: false });
  expect([a, busy, offline].map(obstacle)).toEqual([null, "in use", "offline"]);
  expect(likelyStation([a, busy, offline], ["busy"])).toBe("a");
  expect(likelyStation([a, b], [null, "b"])).toBe("b");
  expect(likelyStation([a, b], [])).toBeNull();
});
