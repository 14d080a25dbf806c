import { MoveDiagonal } from "lucide-react";
import type { Registration } from "@/shell/registry";
import { MachineLine, MachineLink } from "./MachineLine";
import { StopBar } from "./StopBar";

export default {
  routes: [
    { path: "/cpm", load: () => import("./MachineList") },
    { path: "/stations/:stationId/cpm", load: () => import("./MachineScreen") },
    { path: "/stations/:stationId/cpm/calibration", load: () => import("./calibration/CalibrationScreen") },
    { path: "/patients/:patientId/cpm", load: () => import("./records/PatientCpm") },
    { path: "/cpm-runs/:runId", load: () => import("./records/RunScreen") },
  ],
  navigation: [{ to: "/cpm", label: "CPM", icon: MoveDiagonal, order: 25 }],
  slots: { stop: StopBar, station: MachineLine, stationActions: MachineLink },
} satisfies Registration;
