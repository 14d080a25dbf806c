import { ListChecks } from "lucide-react";
import type { Registration } from "@/shell/registry";

export default {
  routes: [{ path: "/programs", load: () => import("./Programs") }],
  navigation: [{ to: "/programs", label: "Programs", icon: ListChecks, order: 30 }],
} satisfies Registration;
