import { LayoutGrid } from "lucide-react";
import type { Registration } from "@/shell/registry";

export default {
  routes: [{ path: "/", load: () => import("./Overview") }],
  navigation: [{ to: "/", label: "Clinic", icon: LayoutGrid, order: 10 }],
} satisfies Registration;
