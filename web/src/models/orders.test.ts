import { expect, test } from "vitest";
import { mostPressingFirst, sessionsHeld } from "./orders";

test("urgent orders come first, and equally urgent ones by their day", () => {
  const orders = [
    { priority: "routine", due_at: "2025-03-02T12:00:00Z" },
    { priority: "routine", due_at: "2025-03-01T12:00:00Z" },
    { priority: "urgent", due_at: "2025-03-03T12:00:00Z" },
    { priority: "stat", due_at: "2025-03-04T12:00:00Z" },
  ] as const;
  expect(mostPressingFirst(orders).map((order) => orders.indexOf(order))).toEqual([3, 2, 1, 0]);
});

test("an order with no set number of sessions counts only those held", () => {
  expect(sessionsHeld({ sessions_done: 1, sessions_ordered: 6 })).toBe("1 of 6 sessions");
  expect(sessionsHeld({ sessions_done: 1, sessions_ordered: null })).toBe("1 session");
});
