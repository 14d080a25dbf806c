import type { components } from "@/api/schema";
import { formatQuantity } from "../format";

type Measure = components["schemas"]["Goal"]["measure"];

/** What a goal can be set for, and the greatest value that the server takes. */
export const MEASURES: Record<Measure, { label: string; unit: string; most: number; atMost?: true }> = {
  extension_lag_deg: { label: "Extension lag", unit: "°", most: 180, atMost: true },
  flexion_deg: { label: "Flexion", unit: "°", most: 180 },
  vl_peak_uv: { label: "VL peak", unit: "µV", most: 10_000_000 },
  vm_peak_uv: { label: "VM peak", unit: "µV", most: 10_000_000 },
  vm_percent_of_vl: { label: "VM as a share of VL", unit: "%", most: 1000 },
  hold_s: { label: "Hold time", unit: "s", most: 3600 },
  load_kg: { label: "Load", unit: "kg", most: 200 },
  pain: { label: "Pain after exercise", unit: "of 10", most: 10, atMost: true },
};

/** With one decimal where it tells something: "2.9°", "3 kg", "228 µV". */
export function brief(value: number, unit: string): string {
  const tenths = Math.round(value * 10);
  return formatQuantity(value, unit, Math.abs(value) < 20 && tenths % 10 ? 1 : 0);
}
