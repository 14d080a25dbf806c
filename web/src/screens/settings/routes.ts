import { Settings } from "lucide-react";
import { lazy } from "react";
import type { Registration } from "@/shell/registry";

export default {
  routes: [{ path: "/settings/:tab?", load: () => import("./Settings") }],
  navigation: [{ to: "/settings", label: "Settings", icon: Settings, order: 90 }],
  settings: [
    {
      name: "stations",
      label: "Stations",
      order: 10,
      adminOnly: true,
      Panel: lazy(() => import("./Stations")),
    },
    { name: "users", label: "Users", order: 20, adminOnly: true, Panel: lazy(() => import("./Users")) },
    {
      name: "tokens",
      label: "API tokens",
      order: 30,
      adminOnly: true,
      Panel: lazy(() => import("./Tokens")),
    },
    { name: "account", label: "My account", order: 90, Panel: lazy(() => import("./Account")) },
  ],
} satisfies Registration;
