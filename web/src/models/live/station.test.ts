import { expect, test } from "vitest";
import { LiveClinic } from "./clinic";
import { station } from "./examples";
import { LiveStation } from "./station";

function frame(firstSample: number, samples: number): ArrayBuffer {
  const view = new DataView(new ArrayBuffer(72 + 4 * samples));
  view.setUint8(0, 2);
  view.setBigUint64(56, BigInt(firstSample), true);
  return view.buffer;
}

function streaming(): LiveStation {
  const live = new LiveStation();
  live.text({ type: "station", station: station() }, 0);
  live.binary(frame(0, 20), 0);
  return live;
}

const HEARTBEAT = { type: "heartbeat", storage_problem: null } as const;

test("data is stale within a second of its last sample, although heartbeats go on", () => {
  const live = streaming();
  expect(live.link.get()).toBe("live");
  live.text(HEARTBEAT, 850);
  live.tick(900);
  expect(live.link.get()).toBe("stale");
  live.binary(frame(20, 20), 950);
  expect(live.link.get()).toBe("live");
});

test("half a second of samples every half second is not stale", () => {
  const live = streaming();
  for (let nowMs = 500; nowMs < 5000; nowMs += 500) {
    live.tick(nowMs + 100);
    expect(live.link.get()).toBe("live");
    live.binary(frame(nowMs, 500), nowMs + 100 * (nowMs % 1000 ? 1 : 0));
  }
});

test("old frames sent again after a reconnection do not pass for live ones", () => {
  const live = streaming();
  live.lost();
  live.tick(5000);
  expect(live.link.get()).toBe("lost");
  live.text({ type: "station", station: station() }, 5000);
  live.binary(frame(0, 20), 5000);
  expect([live.link.get(), live.interruptions.get()]).toEqual(["stale", 1]);
});

test("the backlog of an offline station does not pass for live", () => {
  const live = streaming();
  live.text({ type: "station", station: station({ online: false }) }, 10);
  live.binary(frame(20, 20), 20);
  expect(live.link.get()).toBe("stale");
});

test("a new stream starts with empty curves", () => {
  const live = streaming();
  live.text({ type: "station", station: station({ stream_id: "second" }) }, 10);
  expect(live.signals.get()?.end).toBe(0);
});

test("the clinic lists stations in natural order, and drops one that was removed during an outage", () => {
  const clinic = new LiveClinic();
  const tell = (...names: string[]) => {
    for (const name of names) clinic.text({ type: "station", station: station({ id: name, name }) }, 1);
    clinic.tick(2);
    return clinic.stations.get().map(({ name }) => name);
  };
  expect(tell("Bay 10", "Bay 2")).toEqual(["Bay 2", "Bay 10"]);
  clinic.lost();
  expect(tell()).toHaveLength(2);
  expect(tell("Bay 10")).toEqual(["Bay 10"]);
});

test("a silent server counts as lost", () => {
  const clinic = new LiveClinic();
  clinic.text(HEARTBEAT, 1);
  clinic.tick(2000);
  expect(clinic.link.get()).toBe("lost");
});
