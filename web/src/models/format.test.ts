import { expect, test, vi } from "vitest";
import { formatClock, formatDate, formatDuration, formatNumber, fullName } from "./format";

test("a value that rounds to zero has no sign", () => {
  expect([-0.04, -0.06].map((value) => formatNumber(value, 1))).toEqual(["0.0", "−0.1"]);
});

test("a clock carries into minutes and hours", () => {
  expect([59.6, 75, 3675].map(formatClock)).toEqual(["1:00", "1:15", "1:01:15"]);
});

test.each(["Pacific/Honolulu", "Pacific/Auckland"])("a birth date is the same day in %s", async (zone) => {
  vi.stubEnv("TZ", zone);
  vi.resetModules();
  expect((await import("./format")).formatDate("1948-03-01")).toBe("1 Mar 1948");
  vi.unstubAllEnvs();
});

test("a partial birth date gains no day", () => {
  expect(formatDate("1948-03")).toBe("1948-03");
});

test("a patient with one name shows that name", () => {
  expect(fullName({ given_name: "", family_name: "Sukarno" })).toBe("Sukarno");
});

test("a duration names only the units that it needs", () => {
  expect([0, 40, 150, 599.8].map(formatDuration)).toEqual(["0 s", "40 s", "2 min 30 s", "10 min"]);
});
