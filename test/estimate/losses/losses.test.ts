import { describe, expect, it } from 'vitest';
import { lossAccountOf } from '../../../src/estimate/losses/account.js';
import { Levels } from '../../../src/estimate/losses/levels.js';
import { countLosses, lossRunsOf, nearestTo, neighboursOf } from '../../../src/estimate/losses/loss-runs.js';
import { lossesOf } from '../../../src/estimate/losses/losses.js';
import { roomyLosses, splitLosses } from '../../../src/estimate/losses/random-loss.js';
import { levelTurnsOf } from '../../../src/estimate/losses/sawtooth.js';
import {
  followersOf,
  heldLevelOf,
  levelsAtLosses,
  liftOf,
  smoothedLevelsOf,
  spreadOf,
} from '../../../src/estimate/losses/signs.js';
import { endsInWall } from '../../../src/estimate/losses/wall.js';
import { waitsWithin } from '../../../src/estimate/periods/within.js';
import {
  BLIND_LINK,
  flowWith,
  limitOf,
  linkWith,
  MS,
  poissonFifo,
  range,
  sightOf,
  uniforms,
  waitsFrom,
} from '../built.js';

const SHARES = uniforms(8000);
const NO_IDLE = { probes: 0, lost: 0 };
function seen(delays, times, packetSeconds = MS) {
  const waits = waitsFrom(delays, times);
  return { waits, runs: lossRunsOf(waits.probes, waits), levels: Levels.byWait(waits, packetSeconds) };
}
const FULL = poissonFifo(1, { drops: limitOf(20), count: 8000 });
const withRandomLoss = ({ waits, times }, share) => ({
  times,
  waits: waits.map((wait, i) => (SHARES[i] < share ? NaN : wait)),
});

describe('runs of losses', () => {
  const { waits, runs } = seen([NaN, 1, NaN, Infinity, NaN, 2, Infinity, 3, NaN, 4, NaN], range(11));

  it('lie between two timed probes, which are their neighbours', () => {
    expect(runs).toEqual([
      { before: 0, sentSeconds: [2, 4] },
      { before: 2, sentSeconds: [8] },
    ]);
    expect(countLosses(runs)).toBe(3);
    expect(neighboursOf([{ before: 0, sentSeconds: [1.5, 3] }], waits)).toEqual([
      { at: 0, gapSeconds: 0.5, isBefore: true },
      { at: 1, gapSeconds: 2, isBefore: false },
    ]);
  });

  it('do not span a spell that was left out', () => {
    expect(
      lossRunsOf(
        waits.probes,
        waitsWithin(waits, [
          { start: 0, end: 2 },
          { start: 7, end: 11 },
        ]),
      ),
    ).toEqual([{ before: 1, sentSeconds: [8] }]);
  });

  it('have close neighbours among Poisson probes, but not among even or sparse ones', () => {
    const nearestIn = (times) => nearestTo(seen(FULL.waits, times).runs, seen(FULL.waits, times).waits);
    const { neighbours, areClose } = nearestIn(FULL.times);
    expect(areClose).toBe(true);
    expect(Math.max(...neighbours.map(({ gapSeconds }) => gapSeconds))).toBeLessThan(3 * MS);
    expect(neighbours.length).toBeGreaterThan(100);
    expect(nearestIn(range(8000, (i) => i * MS)).areClose).toBe(false);
    expect(nearestIn(FULL.times.map((at) => 1000 * at)).areClose).toBe(false);
  });
});

describe('signs', () => {
  /** The level climbs from 0 to 99 ms, 12 times over, and a probe is lost each time at this level. */
  const lostAt = (level) => seen(range(1200, (i) => (i % 100 === level ? NaN : (i % 100) * MS)));
  const liftAt = (level) => liftOf(lostAt(level).runs, lostAt(level).waits, lostAt(level).levels);

  it('rank the levels at the losses', () => {
    expect(liftAt(90).rank).toBeCloseTo(0.909, 2);
    // Twelve ranks of 0.909 lie 0.409 × √144 = 4.9 standard errors up.
    expect(liftAt(90).evidence).toBeCloseTo(4.91 ** 2 / 2, 0);
    expect(liftAt(20)).toEqual({ rank: expect.closeTo(0.202, 2), evidence: 0 });
  });

  it('take the higher of two distant neighbours, and every close one', () => {
    const { runs, waits, levels } = lostAt(90);
    const neighbours = neighboursOf(runs.slice(0, 1), waits);
    expect([...levelsAtLosses({ neighbours, areClose: false }, levels)]).toEqual([91 * MS]);
    expect([...levelsAtLosses({ neighbours, areClose: true }, levels)]).toEqual([89 * MS, 91 * MS]);
  });

  it('count the probes right behind a lost one', () => {
    const inRuns = (length) => {
      const { runs, waits } = seen(range(2000, (i) => (i % 100 > 0 && i % 100 <= length ? NaN : 0)));
      return [followersOf(runs, waits, 0.011), followersOf(runs, waits, 0.009).count];
    };
    // 20 of 40 against a rate of 0.12, and 20 of 20 against 0.75.
    const clustering = 20 * Math.log(0.5 / 0.12) + 20 * Math.log(0.5 / 0.88);
    expect(inRuns(2)).toEqual([
      { count: 40, lost: 20, clustering: expect.closeTo(clustering), scattering: 0 },
      0,
    ]);
    expect(inRuns(1)[0]).toEqual({
      count: 20,
      lost: 0,
      clustering: 0,
      scattering: expect.closeTo(-20 * Math.log(0.75)),
    });
  });

  it('pass over one late probe, and measure spread and slow averages', () => {
    const heldIn = (gapMs) =>
      heldLevelOf(
        range(7, (i) => i * gapMs * MS),
        new Float64Array([1, 9, 2, 5, 6, 3, 8]),
      );
    expect([heldIn(100), heldIn(11)]).toEqual([5, 3]);
    expect(spreadOf(new Float64Array([1, 2, 3, 4, 5, 6, 7, 8]))).toBe(1);
    expect([...smoothedLevelsOf(new Float64Array([0, 1, 4]), new Float64Array([0, 8, 8]), 1)]).toEqual([
      0, 4, 7,
    ]);
  });
});

describe('random loss', () => {
  const splitOf = ({ waits: delays, times }, idle = NO_IDLE) => {
    const { runs, waits, levels } = seen(delays, times);
    return { runs, ...splitLosses(runs, waits, levels, idle) };
  };

  it('is judged among the probes that cannot have met a full queue', () => {
    const { runs, waits, levels } = seen([0, 0, NaN, 5, NaN, 30, 30, NaN, NaN, 5].map((ms) => ms * MS));
    expect(roomyLosses(20 * MS, runs, waits, levels)).toEqual({ probes: 3, lost: 2 });
  });

  it('is parted from the overflows', () => {
    const { runs, highRuns, standOut, roomy } = splitOf(withRandomLoss(FULL, 0.05));
    expect(roomy.lost / roomy.probes).toBeCloseTo(0.05, 1.7);
    expect(standOut).toBe(true);
    expect(highRuns.length / splitOf(FULL).runs.length).toBeCloseTo(1, 0);
    expect(highRuns.length).toBeLessThan(0.6 * runs.length);
  });

  it('is not found among overflows alone, with or without idle probes', () => {
    const { runs, highRuns, roomy } = splitOf(FULL);
    expect([highRuns, roomy.lost]).toEqual([runs, 0]);
    expect(splitOf(FULL, { probes: 500, lost: 1 }).roomy).toEqual({ probes: roomy.probes + 500, lost: 1 });
  });
});

it.each([
  [true, 'an even spread up to 20 packets', (share) => 20 * share, 100, 0.05],
  [true, 'the same with one late probe', (share, i) => (i === 7 ? 60 : 20 * share), 100, 0.05],
  [false, 'a tail that thins out', (share) => -5 * Math.log(share), 100, 0.05],
  [false, 'too few losses', (share) => 20 * share, 20, 0.05],
  [false, 'a wall at two packets', (share) => 2 * share, 100, 0.3],
  [false, 'far more losses than probes at the wall', (share) => 20 * share, 100, 0.6],
  [false, 'far fewer', (share) => 20 * share, 100, 0.005],
])('finds a wall to be %s in %s', (expected, _, packetsAt, losses, odds) => {
  const { levels } = seen(SHARES.slice(0, 1000).map((share, i) => packetsAt(share, i) * MS));
  expect(endsInWall(levels, losses, odds)).toBe(expected);
});

describe('a sawtooth', () => {
  const tooth = (peak, { trough = 0.6 * peak, climb = 60, fall = 3 } = {}) => [
    ...range(climb, (k) => trough + ((peak - trough) * (k + 1)) / climb),
    ...range(fall, (k) => peak - ((peak - trough) * (k + 1)) / fall),
  ];
  const turnsOf = (peaks, shape) =>
    levelTurnsOf(seen(peaks.flatMap((peak) => tooth(peak * MS, shape))).levels, 0);

  it('turns at its peaks', () => {
    expect(turnsOf([100, 104, 97, 101])).toEqual([59, 122, 185, 248]);
    expect(turnsOf([100, 101, 100])).toHaveLength(3);
  });

  it.each([
    ['two teeth', [100, 100], {}],
    ['three that differ a little', [100, 106, 100], {}],
    ['peaks at many heights', [100, 130, 80, 115, 90], {}],
    ['waves that fall as slowly as they climb', [100, 100, 100, 100], { fall: 60 }],
    ['ripples', [100, 100, 100, 100], { trough: 93 * MS }],
    ['noise', [100, 100, 100, 100], { climb: 8, fall: 1 }],
    ['transfers that end', [100, 100, 100, 100], { trough: 0 }],
  ])('is not %s', (_, peaks, shape) => expect(turnsOf(peaks, shape)).toEqual([]));
});

describe('the stage', () => {
  const waits = waitsFrom(FULL.waits, FULL.times);
  const lossesOn = (link, idle = NO_IDLE, traits = {}) =>
    lossesOf(flowWith(waits.probes, traits), waits, link, idle);

  it('counts packets where their size is known and the pace is steady', () => {
    expect(lossesOn(linkWith()).levels.longSeconds).toBeCloseTo(19 * MS);
    expect(lossesOn(linkWith()).queueLimit).toBe('packets');
    expect(lossesOn(linkWith({ kind: 'slotted' })).occupancy).toBeNull();
    const { levels, backlogs } = lossesOn(BLIND_LINK);
    expect([levels === backlogs, levels.isPacketKnown, levels.packetSeconds / levels.longSeconds]).toEqual([
      true,
      false,
      expect.closeTo(0.03),
    ]);
  });

  it('ties the losses to the load the more if idle probes were spared', () => {
    const [alone, spared] = [NO_IDLE, { probes: 8000, lost: 0 }].map((idle) => lossesOn(linkWith(), idle));
    expect(alone.tie).toBe(alone.lift.evidence);
    expect(spared.tie - alone.tie).toBeCloseTo(countLosses(alone.runs) * Math.LN2, 0);
  });

  it('has no runs if the input does not say which probes were lost', () => {
    expect(lossesOn(linkWith(), NO_IDLE, { lossOrder: 'unknown' }).runs).toEqual([]);
  });
});

describe('the account', () => {
  const lostIn = ({ waits }) => waits.filter(Number.isNaN).length;
  const accountOf = (course, drops, changes = {}, traits = {}) =>
    lossAccountOf(
      { ...sightOf(course, {}, traits), ...changes },
      drops,
      lostIn(course) + (changes.outageLosses ?? 0),
    );
  const LIGHT = poissonFifo(0.5);

  it('gives the queue its overflows, less the random losses and the outages', () => {
    const course = withRandomLoss(FULL, 0.05);
    const { cause, lossRate, queueDropRate, nonOverflowShare } = accountOf(course, 'overflow');
    expect([cause, lossRate]).toEqual(['overflow', expect.closeTo(lostIn(course) / 8000, 3)]);
    expect(queueDropRate).toBeCloseTo(lostIn(FULL) / 8000, 1.7);
    expect(nonOverflowShare.value).toBeCloseTo(1 - lostIn(FULL) / lostIn(course), 0.7);
    expect(
      accountOf(FULL, 'overflow', { outageLosses: 3 * lostIn(FULL) }).nonOverflowShare.value,
    ).toBeCloseTo(0.75, 2);
  });

  it('gives an active queue all of them', () => {
    expect(accountOf(FULL, 'early-drop')).toMatchObject({
      cause: 'early-drop',
      queueDropRate: expect.closeTo(lostIn(FULL) / 8000, 3),
    });
  });

  it.each([
    ['none', 'no probe was lost', LIGHT, {}],
    ['none', 'all were lost in outages', LIGHT, { outageLosses: 50 }],
    ['random', 'they strike a light queue anywhere', withRandomLoss(LIGHT, 0.02), {}],
    ['random', 'no probe waited', withRandomLoss({ waits: range(2000, () => 0) }, 0.02), {}],
    ['unclear', 'they are few', withRandomLoss(LIGHT, 0.0007), {}],
    ['unclear', 'they rise with a queue that no kind claims', FULL, {}],
  ])('says %s when %s', (cause, _, course, changes) =>
    expect(accountOf(course, undefined, changes).cause).toBe(cause),
  );

  it('is unclear if the input does not say which probes were lost', () => {
    expect(accountOf(FULL, undefined, {}, { lossOrder: 'unknown' })).toMatchObject({
      cause: 'unclear',
      nonOverflowShare: { status: 'unknown' },
    });
  });
});
