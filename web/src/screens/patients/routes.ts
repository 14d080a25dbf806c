import { Users } from "lucide-react";
import type { Registration } from "@/shell/registry";

export default {
  routes: [{ path: "/patients", load: () => import("./Patients") }],
  navigation: [{ to: "/patients", label: "Patients", icon: Users, order: 20 }],
} satisfies Registration;
