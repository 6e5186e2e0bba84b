import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    setupFiles: ["test/support/setup.ts"],
    // Tests mostly wait for the programs that they start, so no core need be left over for Vitest itself.
    maxWorkers: "100%",
    // Generous, because many tests start real programs and no test measures speed.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
