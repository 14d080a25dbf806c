import { expect, test } from "vitest";
import type { StationView } from "../live/views";
import { Machines } from "./machines";
import {
  cycleSeconds,
  firstDraft,
  outside,
  reachable,
  type Settings,
  settingsOf,
  usualAngleSource,
} from "./order";
import { activity, type CpmView, formatLimits, formatReached } from "./words";

const PRESCRIBED = { min_deg: -5, max_deg: 60, max_speed_deg_per_min: 90 };
const view = (fields: Partial<CpmView>) =>
  ({ state: "idle", in_use: false, stop_confirmed: true, leg: null, ...fields }) as CpmView;

function clinic(views: Record<string, CpmView>): Machines {
  const machines = new Machines();
  for (const [id, cpm] of Object.entries(views)) {
    machines.text({ type: "station", station: { id } as StationView }, 0);
    machines.text({ type: "cpm", station_id: id, cpm }, 0);
  }
  machines.tick(1);
  return machines;
}

test("a stop goes to what is in use or just commanded, and to every machine once nothing is live", () => {
  const machines = clinic({ moving: view({ in_use: true }), still: view({}) });
  expect(machines.toStop()).toEqual(["moving"]);
  machines.commanded.add("new");
  expect(machines.toStop()).toEqual(["new", "moving"]);
  machines.tick(2500);
  expect(machines.toStop()).toEqual(["new", "moving", "still"]);
});

test("a machine stays through an outage, and goes if the returning server does not know it", () => {
  const machines = clinic({ bed: view({ in_use: true }) });
  machines.lost();
  machines.tick(60_000);
  expect(machines.beds.get().get("bed")?.cpm?.in_use).toBe(true);
  machines.text({ type: "heartbeat", storage_problem: null }, 61_000);
  machines.tick(64_000);
  expect(machines.beds.get().get("bed")?.cpm).toBeUndefined();
});

test("a stop is shown as unconfirmed until the machine acknowledges it", () => {
  expect(activity(view({ state: "running", in_use: true, stop_confirmed: false }))).toBe(
    "Stop not confirmed",
  );
  expect(activity(view({}))).toBe("Ready");
});

test("the last run is offered again only if the prescription still covers it", () => {
  const last = { extension_deg: 0, flexion_deg: 45, speed_deg_per_min: 60 };
  expect(firstDraft(PRESCRIBED, last).flexion_deg).toBe(45);
  expect(firstDraft(PRESCRIBED, { ...last, flexion_deg: 70 })).toMatchObject({
    flexion_deg: 60,
    speed_deg_per_min: 90,
  });
});

test("the form begins within the machine's range, and a trigger looks at the knee", () => {
  const machine = { min_deg: 0, max_deg: 120, max_speed_deg_per_min: 60 };
  expect(reachable(PRESCRIBED, machine)).toEqual({ min_deg: 0, max_deg: 60, max_speed_deg_per_min: 60 });
  expect(usualAngleSource("emg_trigger", ["vl", "angle"])).toBe("goniometer");
  expect(usualAngleSource("emg_trigger", ["thigh_pitch", "shank_pitch"])).toBe("imu");
  expect(usualAngleSource("passive", ["vl", "angle"])).toBe("machine");
});

test("a value outside the prescription is named and not clamped", () => {
  const draft = { ...firstDraft(PRESCRIBED), flexion_deg: 61 };
  expect(outside(draft, PRESCRIBED)).toEqual({ flexion_deg: "The prescription ends at 60°." });
  expect(settingsOf(draft)?.flexion_deg).toBe(61);
  expect(settingsOf({ ...draft, extension_deg: null })).toBeNull();
});

test("a cycle of 65° each way at 90° a minute, with two pauses of 2 s, takes 90.7 s", () => {
  expect(cycleSeconds(settingsOf(firstDraft(PRESCRIBED)) as Settings)).toBeCloseTo(90.67, 1);
});

test("limits are exact, and a measured range is in whole degrees", () => {
  expect(formatLimits({ ...PRESCRIBED, max_deg: 62.5 })).toBe("−5° to 62.5°, up to 90°/min");
  expect(formatReached({ reached_min_deg: -0.2, reached_max_deg: 59.7 })).toBe("0° to 60°");
  expect(formatReached({ reached_min_deg: null })).toBe("–");
});
