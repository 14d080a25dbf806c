import { Play } from "lucide-react";
import type { Registration } from "@/shell/registry";

export default {
  routes: [{ path: "/start", load: () => import("./Start") }],
  navigation: [{ to: "/start", label: "Start", icon: Play, order: 15 }],
} satisfies Registration;
