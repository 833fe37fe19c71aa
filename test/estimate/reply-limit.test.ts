import { describe, expect, it } from 'vitest';
import { replyLimitOf, withoutLosses } from '../../src/estimate/reply-limit.js';
import { Random } from '../../src/numerics/random.js';
import { LOST } from '../../src/probes/batch.js';
import { ProbeBuilder } from '../../src/probes/builder.js';
import { flowOf, PLAIN_TRAITS } from '../../src/probes/flow.js';

const SEEDS = [1, 2, 3];

/** Each stage gets the time at which an echo reaches it, and gives its wait there, or `LOST`. */
function echoes({ rate, isEven = false, count = 600, seed = 1 }, ...makeStages) {
  const random = new Random(seed);
  const stages = makeStages.map((make) => make(random));
  const probes = new ProbeBuilder();
  for (let seq = 0, sent = 0; seq < count; seq++) {
    sent += isEven ? (1 + 0.01 * random.uniform()) / rate : random.exponential(1 / rate);
    const passed = stages.reduce((at, stage) => (Number.isNaN(at) ? at : at + stage(at)), sent);
    probes.add(seq, sent, passed + 0.02 + 2e-4 * random.uniform(), 98);
  }
  return flowOf(probes.view(), { traits: { ...PLAIN_TRAITS, delay: 'round-trip' } });
}

const bucket = (rate, depth) => () => {
  let [tokens, last] = [depth, 0];
  return (at) => {
    [tokens, last] = [Math.min(tokens + rate * (at - last), depth), at];
    return tokens < 1 ? LOST : (tokens--, 0);
  };
};

const countPerSecond = (most) => () => {
  const counts = [];
  return (at) => ((counts[Math.floor(at)] = (counts[Math.floor(at)] ?? 0) + 1) > most ? LOST : 0);
};

const randomLoss = (share) => (random) => () => (random.uniform() < share ? LOST : 0);

/** A drop-tail queue of 20 packets. Cross packets take 2 ms each, and start to come after 3 s. */
const queue =
  (crossGap, ownSeconds = 1e-4) =>
  (random) => {
    const departures = [];
    let nextCross = 3;
    function admit(at, serviceSeconds) {
      while (departures[0] <= at) departures.shift();
      if (departures.length >= 20) return LOST;
      departures.push((departures.at(-1) ?? at) + serviceSeconds);
      return departures.at(-1) - at;
    }
    return (at) => {
      for (; nextCross < at; nextCross += crossGap(random)) admit(nextCross, 0.002);
      return admit(at, ownSeconds);
    };
  };
const poissonLoad = (load) => (random) => random.exponential(0.002 / load);

describe.each([
  ['Poisson', false],
  ['even', true],
])('%s echoes', (_, isEven) => {
  it.each([
    [10, 1, 6],
    [10, 5, 5],
    [10, 4, 1],
    [50, 20, 50],
    [100, 85, 5],
    [100, 3, 2],
  ])('at %d a second show a bucket of %d a second and depth %d', (rate, limit, depth) => {
    for (const seed of SEEDS) {
      const found = replyLimitOf(echoes({ rate, isEven, seed }, bucket(limit, depth)));
      expect(found.warning.code).toBe('icmp-rate-limited');
      // Even echoes against a bucket of one show only that the limit lies between two of their multiples.
      expect(Math.abs(found.repliesPerSecond / limit - 1)).toBeLessThan(isEven && depth === 1 ? 0.2 : 0.1);
    }
  });

  it('show a count for each second', () => {
    const found = replyLimitOf(echoes({ rate: 50, isEven }, countPerSecond(20)));
    expect(found.repliesPerSecond).toBeCloseTo(20, -0.5);
  });

  it.each([
    ['a queue that overflows too', queue(poissonLoad(1))],
    ['random loss', randomLoss(0.03)],
  ])('show a limit behind %s', (_, stage) => {
    for (const seed of SEEDS)
      expect(replyLimitOf(echoes({ rate: 20, isEven, seed }, stage, bucket(10, 5)))).not.toBeNull();
  });

  it.each([
    ['mild overflow', queue(poissonLoad(1))],
    ['heavy overflow', queue(poissonLoad(3))],
    ['overflow by even traffic', queue(() => 0.0015)],
    ['overflow by the echoes alone', queue(() => Infinity, 0.08)],
    ['light random loss', randomLoss(0.05)],
    ['heavy random loss', randomLoss(0.8)],
  ])('show none in %s', (_, stage) => {
    for (const seed of SEEDS) {
      const flow = echoes({ rate: 20, isEven, seed }, stage);
      expect(withoutLosses(flow).probes.length).toBeLessThan(595);
      expect(replyLimitOf(flow)).toBeNull();
    }
  });
});

it('does not take a load that starts in a short run for a bucket that runs out', () => {
  for (let seed = 1; seed <= 15; seed++)
    expect(replyLimitOf(echoes({ rate: 20, count: 120, seed }, queue(poissonLoad(3))))).toBeNull();
});

it('leaves one-way probes alone', () => {
  expect(replyLimitOf({ ...echoes({ rate: 10 }, bucket(5, 5)), traits: PLAIN_TRAITS })).toBeNull();
});
