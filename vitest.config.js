import { defineConfig } from 'vitest/config';

const patience = { testTimeout: 180_000, hookTimeout: 180_000 };

export default defineConfig({
  test: {
    maxWorkers: '100%',
    projects: [
      {
        // The files of a worker share their modules, which saves loading and warming up the compiler for each.
        test: {
          name: 'unit',
          isolate: false,
          include: ['test/**/*.test.ts'],
          exclude: ['test/integration/**'],
          ...patience,
        },
      },
      // These need more than Node: a browser, Redis, Octave, Jupyter or the package registry.
      { test: { name: 'integration', include: ['test/integration/**/*.test.ts'], ...patience } },
    ],
  },
});
