import type { Registration } from "@/shell/registry";

export default {
  routes: [{ path: "/stations/:id/screen", load: () => import("./PatientScreen"), frame: "bare" }],
} satisfies Registration;
