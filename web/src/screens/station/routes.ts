import type { Registration } from "@/shell/registry";

export default {
  routes: [{ path: "/stations/:id", load: () => import("./Station") }],
} satisfies Registration;
