import type { Registration } from "@/shell/registry";

export default {
  routes: [{ path: "/sessions/:sessionId", load: () => import("./Review") }],
} satisfies Registration;
