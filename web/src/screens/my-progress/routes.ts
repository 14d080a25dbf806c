import type { Registration } from "@/shell/registry";

export default {
  routes: [{ path: "/my", frame: "public", load: () => import("./MyProgress") }],
} satisfies Registration;
