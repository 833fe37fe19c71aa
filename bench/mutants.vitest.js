// The tests that bench/mutants.js runs: the direct tests of the estimator's stages, which need no built command.
export default {
  test: {
    include: ['test/estimate/**/*.test.ts'],
    // These go through the simulator and the whole estimate. They would kill more, but slowly.
    exclude: ['test/estimate/{accuracy,clocks,conditions}.test.ts'],
    setupFiles: 'test/support/seed-properties.js',
    testTimeout: 120_000,
    isolate: false,
  },
};
