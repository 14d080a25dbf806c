import type { Registration } from "@/shell/registry";

export default {
  routes: [{ path: "/patients/:patientId", load: () => import("./Patient") }],
} satisfies Registration;
