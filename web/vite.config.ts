import react from "@vitejs/plugin-react";
import { defineConfig } from "vite";

export default defineConfig({
  plugins: [react()],
  resolve: { tsconfigPaths: true },
  build: {
    outDir: process.env.VASTUS_STATIC_DIR ?? "../app/static",
    emptyOutDir: true,
    // The content security policy allows no data: addresses.
    assetsInlineLimit: 0,
    reportCompressedSize: false,
    license: { fileName: "licenses.md" },
  },
  server: {
    proxy: { "/api": { target: process.env.VASTUS_SERVER ?? "http://127.0.0.1:8000", ws: true } },
  },
});
