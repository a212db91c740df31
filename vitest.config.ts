import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    exclude: ['test/browser/**', 'test/cluster/**', 'test/llama/**', 'test/package/**'],
    globalSetup: ['test/support/shared-home.ts'],
    setupFiles: ['test/support/clean-environment.ts'],
    // Most tests wait on other processes, so more files than cores run at once.
    maxWorkers: 3,
    testTimeout: 240_000,
    hookTimeout: 240_000,
  },
});
