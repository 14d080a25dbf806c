import { FileUp } from "lucide-react";
import type { Registration } from "@/shell/registry";

export default {
  routes: [{ path: "/import", load: () => import("./Import") }],
  navigation: [{ to: "/import", label: "Import", icon: FileUp, order: 40 }],
} satisfies Registration;
