// The tests that bench/mutants.js runs on one folder of the estimator. They need no built command.
const folder = process.env.MUTATED_FOLDER;
const BESIDE = {
  '': '{stages,sight,figure,figures,reply-limit,beside-transfer,kinds/*}',
  paper: '{schemes,online-moments}',
  losses: 'kinds/*',
  periods: 'stages',
  whole: '{stages,sight,figures,conditions,clocks,accuracy,kinds/*}',
};

export default {
  test: {
    include: [folder && `${folder}/**/*`, BESIDE[folder]]
      .filter(Boolean)
      .map((name) => `test/estimate/${name}.test.ts`),
    setupFiles: 'test/support/seed-properties.js',
    testTimeout: 120_000,
    isolate: false,
  },
};
