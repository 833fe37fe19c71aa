// The goodput of Table 6 of Baccelli, Hong and Liu under each reading that they leave open.
// Usage: node bench/lab/table-6.js [SECONDS] [SEED]
import { build } from 'esbuild';

const [seconds = 900, seed = 1] = process.argv.slice(2).map(Number);
const CASES = [
  [1, 1],
  [5, 1],
  [5, 5],
  [10, 10],
];
const WARM_UP_SECONDS = 60;

// The readings need each user's own tally, which the library does not give out.
const contents = ['model', 'network/loop', 'users/connection', 'results/tally']
  .map((file) => `export * from './src/lab/local-loop/${file}.ts';`)
  .join('');
const { outputFiles } = await build({
  stdin: { contents, resolveDir: '.' },
  bundle: true,
  format: 'esm',
  write: false,
});
const { resolveModel, Loop, Connection, Tally } = await import(
  `data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`
);

const sum = (values) => values.reduce((total, value) => total + value, 0);
const mean = (values) => sum(values) / values.length;

const VARIANTS = {
  'in mid-think, as the lab starts': () => {},
  'at the start of a think': (loop) => {
    const setFarTimer = loop.setFarTimer.bind(loop);
    loop.setFarTimer = (timer, at) =>
      setFarTimer(timer, loop.events.nowSeconds > 0 ? at : loop.thinkSeconds.draw(loop.random));
  },
  // As a run of about 1,000 downloads would: it draws none beyond the 99.9th percentile.
  'in mid-think, with no tail': (loop) => {
    const draws = Array.from({ length: 100_000 }, () => loop.downloadPackets.draw(loop.random)).sort(
      (a, b) => a - b,
    );
    loop.downloadPackets.draw = (random) => draws[random.below(99_900)];
  },
};

function run([downloadVariation, thinkVariation], prepare) {
  const loop = new Loop(resolveModel({ sources: 5000, downloadVariation, thinkVariation }), seed, 3);
  prepare(loop);
  const tallies = Array.from({ length: 5000 }, () => new Tally());
  for (const tally of tallies) new Connection(loop, tally);
  const [, users] = [WARM_UP_SECONDS, seconds].map(
    (end) => (loop.runUntil(end), tallies.map((tally) => tally.take(end))),
  );
  const total = (name) => sum(users.map(({ counts }) => counts[name]));
  const kbitPerPacket = (8 * loop.model.packetBytes) / 1000;
  const active = users.filter(({ counts }) => counts.delivered > 0);
  return {
    'bits over time on': (kbitPerPacket * total('delivered')) / total('onSeconds'),
    'mean over users': mean(
      active.map(({ counts }) => (kbitPerPacket * counts.delivered) / counts.onSeconds),
    ),
    'mean over downloads': mean(users.flatMap(({ ratesBps }) => ratesBps)) / 1000,
    'round trip, ms': (1000 * total('roundTripSeconds')) / total('delivered'),
    'lost, per 10,000': (1e4 * total('lost')) / total('delivered'),
  };
}

console.log(
  `Cases ${CASES.map((both) => both.join('-')).join(', ')}. Published: 775, 883, 874, 781 kbit/s; 210, 250, 320, 360 ms`,
);
for (const [name, prepare] of Object.entries(VARIANTS)) {
  const results = CASES.map((both) => run(both, prepare));
  console.log(`Users begin ${name}`);
  for (const reading of Object.keys(results[0]))
    console.log(
      `  ${reading.padEnd(22)}${results.map((result) => result[reading].toFixed(0).padStart(7)).join('')}`,
    );
}
