// The tests that bench/mutants.js runs: the estimator's own, which need no built command.
export default {
  test: {
    include: ['test/estimate/**/*.test.ts'],
    setupFiles: 'test/support/seed-properties.js',
    testTimeout: 120_000,
    isolate: false,
  },
};
