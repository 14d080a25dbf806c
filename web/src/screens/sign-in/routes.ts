import type { Registration } from "@/shell/registry";

export default {
  routes: [{ path: "/sign-in", load: () => import("./SignIn"), frame: "public" }],
} satisfies Registration;
