import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/browser/*.test.ts'],
    globalSetup: ['test/support/shared-home.ts'],
    setupFiles: ['test/support/clean-environment.ts'],
    testTimeout: 240_000,
    hookTimeout: 240_000,
  },
});
