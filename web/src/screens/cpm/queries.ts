import { useQuery } from "@tanstack/react-query";
import { useSearchParams } from "react-router";
import { answer, api, type Schemas } from "@/api/client";
import type { Side } from "@/models/format";

export const SIDES = ["left", "right"] as const;

async function gather(patient_id: string) {
  const params = { path: { patient_id } };
  const long = { params: { ...params, query: { limit: 1000 } } };
  const [patient, prescriptions, calibrations, runs] = await Promise.all([
    answer(api.GET("/api/v1/patients/{patient_id}", { params })),
    answer(api.GET("/api/v1/patients/{patient_id}/cpm-limits", long)),
    answer(api.GET("/api/v1/patients/{patient_id}/cpm-calibrations", long)),
    answer(api.GET("/api/v1/cpm-runs", { params: { query: { patient_id, limit: 200 } } })),
  ]);
  return { patient, prescriptions: prescriptions.items, calibrations: calibrations.items, runs: runs.items };
}

/** All of one patient's CPM records. Each list has its newest first. */
export type Records = Awaited<ReturnType<typeof gather>>;

export function useRecords(patientId: string | null | undefined) {
  return useQuery({
    queryKey: ["cpm records", patientId],
    queryFn: () => gather(patientId as string),
    enabled: Boolean(patientId),
  });
}

export function prescriptionOf(
  records: Records,
  side: Side | undefined,
): Schemas["Prescription"] | undefined {
  const newest = records.prescriptions.find((each) => each.side === side);
  return newest?.withdrawn ? undefined : newest;
}

/** The patient and side in the address, else `fallback`. A side is assumed only if it alone is prescribed. */
export function useChosenLeg(fallback?: Schemas["CpmLeg"] | null) {
  const [address] = useSearchParams();
  const patientId = address.get("patient") || fallback?.patient.id;
  const { data: records, error } = useRecords(patientId);
  const prescribed = SIDES.filter((side) => records && prescriptionOf(records, side));
  const side =
    SIDES.find((each) => each === address.get("side")) ??
    fallback?.side ??
    (prescribed.length === 1 ? prescribed[0] : undefined);
  const prescription = records && prescriptionOf(records, side);
  return { patientId, patient: records?.patient, side, prescription, records, error };
}
