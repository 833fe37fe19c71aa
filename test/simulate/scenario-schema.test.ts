import { expect, test } from 'vitest';
import { PRESET_NAMES, PRESETS } from '../../src/simulate/presets.js';
import { parseScenario } from '../../src/simulate/scenario-schema.js';

const links = [{ capacityBps: '10M' }];
const linkWith = (fields: object) => ({ links: [{ ...links[0], ...fields }] });
const bucket = { burstBytes: '64k' };

test.each(PRESET_NAMES)('the preset %s passes the checks unchanged', (name) => {
  expect(parseScenario(JSON.parse(JSON.stringify(PRESETS[name])))).toEqual(PRESETS[name]);
});

test('units and short forms are read, and defaults filled in', () => {
  const cross = [{ kind: 'poisson', rateBps: '500kbit', bytes: '64x7+1kx2' }, { kind: 'tcp' }];
  expect(parseScenario({ links: [{ capacityBps: '10M', bufferBytes: '64k' }], cross })).toEqual({
    links: [{ capacityBps: 1e7, delaySeconds: 0.01, bufferBytes: 65_536 }],
    probes: { perSecond: 200, bytes: 128, count: 12_000 },
    cross: [
      {
        kind: 'poisson',
        rateBps: 5e5,
        bytes: [
          { bytes: 64, weight: 7 },
          { bytes: 1024, weight: 2 },
        ],
      },
      { kind: 'tcp', bytes: 1500 },
    ],
  });
});

test.each([
  [{}, 'links: '],
  [{ links: [{ capacity: 1e6 }] }, 'links[0]: Unrecognized key: "capacity"'],
  [{ links: [{}] }, 'links[0].capacityBps: is missing'],
  [{ links: [{ capacityBps: 'fast' }] }, 'links[0].capacityBps: "fast" is not a rate'],
  [{ links: [{ capacityBps: 1e6, bufferPackets: 2.5 }] }, 'links[0].bufferPackets: must be a whole number'],
  [{ links: [{ capacityBps: 1e6, bufferPackets: 5, bufferBytes: 900 }] }, 'not both'],
  [{ links: [{ capacityBps: 1e6, red: { minPackets: 9, maxPackets: 3 } }] }, 'must be below maxPackets'],
  [linkWith({ queue: 'cake' }), 'links[0].queue.kind: must be codel, fq-codel, pie or policer'],
  [linkWith({ queue: 'policer' }), 'links[0].queue.burstBytes: is missing'],
  [linkWith({ queue: 'pie', red: { minPackets: 1, maxPackets: 3 } }), 'give red or queue, not both'],
  [linkWith({ queue: { kind: 'policer', ...bucket }, shaper: bucket }), 'a shaper or a policer, not both'],
  [linkWith({ shaper: bucket, varying: { spread: 0.2 } }), 'cannot vary or have slots'],
  [linkWith({ shaper: { ...bucket, peakBps: '1M' } }), 'peakBps must not be below capacityBps'],
  [linkWith({ shaper: bucket, service: 'exponential' }), 'exponential service cannot go with'],
  [linkWith({ slots: { minSeconds: '5ms', maxSeconds: '2ms' } }), 'must not be above maxSeconds'],
  [{ links, cross: [{ kind: 'tcp', congestion: 'bbr' }] }, 'cross[0].congestion: must be reno or cubic'],
  [{ links, bottleneck: 2 }, 'bottleneck: there is no link 2'],
  [{ links, cross: [{ kind: 'udp' }] }, 'cross[0].kind: must be poisson, cbr, on-off, tcp or transfers'],
  [{ links, cross: [{ kind: 'cbr', rateBps: 1e6, bytes: 0 }] }, 'cross[0].bytes: must be a whole number'],
  [{ links, cross: [{ kind: 'tcp', link: 3 }] }, 'cross[0].link: there is no link 3'],
  [{ links, cross: [{ kind: 'tcp', startSeconds: 9, stopSeconds: 4 }] }, 'must stop after it starts'],
  [{ links, cross: [{ kind: 'tcp', repeatSeconds: 4 }] }, 'must stop before it repeats'],
  [{ links, cross: [{ kind: 'cbr', rateBps: '1T', bytes: 1 }] }, 'limit of 1e+12 packets'],
  [{ links, probes: { perSecond: 0.001 } }, 'simulated seconds'],
])('%j is refused with "%s"', (description, message) => {
  expect(() => parseScenario(description)).toThrow(message);
});
