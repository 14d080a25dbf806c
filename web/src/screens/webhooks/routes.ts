import { lazy } from "react";
import type { Registration } from "@/shell/registry";

export default {
  settings: [
    {
      name: "webhooks",
      label: "Webhooks",
      order: 35,
      adminOnly: true,
      Panel: lazy(() => import("./Webhooks")),
    },
  ],
} satisfies Registration;
