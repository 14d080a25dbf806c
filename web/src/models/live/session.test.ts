import { expect, test } from "vitest";
import { session } from "./examples";
import { redoableRounds, roundsInView, secondsUntil, sessionWindow } from "./session";
import type { Cue } from "./views";

const cue = (cue: Cue, start_sample: number, stop_sample: number) => ({
  cue: { cue, round: 1, set: 1, start_sample, stop_sample },
});

test("a countdown starts at its full length and never shows zero", () => {
  expect([0, 1, 1000, 2999, 3000, 3100].map((at) => secondsUntil(3000, at, 1000))).toEqual([
    3, 3, 2, 1, 1, 1,
  ]);
});

test("a round can be redone once it has begun, and until the next one is over", () => {
  expect(redoableRounds(session(cue("ready", 2000, 5000)))).toEqual([]);
  expect(redoableRounds(session(cue("lift", 5000, 6500)))).toEqual([1]);
  expect(redoableRounds(session(cue("hold", 22_500, 25_500), 5, 2))).toEqual([2, 3]);
});

test("while paused only the last finished round can be redone", () => {
  const paused = session(cue("idle", 14_000, 914_000), 5, 1);
  expect(redoableRounds({ ...paused, spans: paused.spans.slice(0, 1) })).toEqual([1]);
});

test("a short session is charted whole from its count-in on, and stays put once it has ended", () => {
  expect(sessionWindow(session(), 1000, 3)).toEqual([5, 45]);
  expect(sessionWindow(session({ status: "completed" }, 5, 5), 1000, 600)).toEqual([5, 45]);
});

test("a long session scrolls with the present in view, and is shown whole once it has ended", () => {
  expect(sessionWindow(session({}, 50), 1000, 10)).toEqual([5, 95]);
  expect(sessionWindow(session({}, 50), 1000, 200)).toEqual([119, 209]);
  expect(sessionWindow(session({ status: "completed" }, 50, 50), 1000, 999)).toEqual([5, 405]);
});

test("the scores in view follow the newest round", () => {
  expect(roundsInView(session({}, 3), 5)).toEqual([1, 2, 3]);
  expect(roundsInView(session({}, 30, 11), 5)).toEqual([8, 9, 10, 11, 12]);
  expect(roundsInView(session({}, 30, 30), 5)).toEqual([26, 27, 28, 29, 30]);
});
