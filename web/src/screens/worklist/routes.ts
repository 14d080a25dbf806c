import { ClipboardList } from "lucide-react";
import type { Registration } from "@/shell/registry";

export default {
  routes: [{ path: "/worklist", load: () => import("./Worklist") }],
  navigation: [{ to: "/worklist", label: "Worklist", icon: ClipboardList, order: 12 }],
} satisfies Registration;
