import { lazy } from "react";
import type { Registration } from "@/shell/registry";

export default {
  routes: [{ path: "/sign-in/refused/:reason", load: () => import("./SignOnRefused"), frame: "public" }],
  settings: [
    {
      name: "audit",
      label: "Audit trail",
      order: 50,
      adminOnly: true,
      Panel: lazy(() => import("./AuditTrail")),
    },
    {
      name: "research",
      label: "Research",
      order: 60,
      adminOnly: true,
      Panel: lazy(() => import("./Research")),
    },
  ],
  slots: { patientDetails: lazy(() => import("./WholeRecord")) },
} satisfies Registration;
