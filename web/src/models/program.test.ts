import { expect, test } from "vitest";
import { draftOf, programOf, roundStarts, timingProblem, totalSeconds } from "./program";

const published = draftOf({ name: "Published", rounds: 5, round_seconds: 8 });

test("a program with only a round's length gets the server's phases", () => {
  expect(published).toMatchObject({ lift: 1.5, hold: 3, lower: 1.5, rest: 2 });
  expect(draftOf({ name: "", rounds: 1, round_seconds: 8, hold_s: 5 })).toMatchObject({ lift: 0, rest: 3 });
});

test("decimal phases add up without a tail of digits", () => {
  expect(programOf({ ...published, lift: 0.1, hold: 0.2, lower: 0, rest: 0 }).round_seconds).toBe(0.3);
});

test("there is a rest between sets, and none after the last", () => {
  const draft = { ...published, sets: 3, rounds: 2, setRest: 30 };
  expect(roundStarts(draft)).toEqual([0, 8, 46, 54, 92, 100]);
  expect(totalSeconds(draft)).toBe(108);
});

test.each([
  [{ rounds: 1e9 }, "up to 500"],
  [{ rounds: 2.5 }, "whole numbers"],
  [{ hold: 3600 }, "up to 2 hours"],
  [{ hold: -1 }, "below zero"],
  [{ lift: 0, hold: null, lower: 0, rest: 0 }, "needs some time"],
])("%o is refused before it is drawn", (change, words) => {
  expect(timingProblem({ ...published, ...change })).toContain(words);
});
