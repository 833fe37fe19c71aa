import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { tableOf } from '../../src/daemon/client/transport.js';
import { parseOwnTable } from '../../src/daemon/own-table.js';
import { parseProbeTable } from '../../src/ingest/read-trace.js';
import { PLAIN_TRAITS } from '../../src/probes/flow.js';
import { sampleProbes } from './sample-probes.js';

const probes = sampleProbes(300);
const tables = [
  { originSeconds: 0 },
  { originSeconds: 99_999 },
  { originSeconds: 1_790_000_000 },
  { originSeconds: 1_790_000_000, receiverOffsetSeconds: -1_789_999_000 },
].map((base, i) =>
  tableOf({
    probes: { ...probes, ...base },
    traits: { ...PLAIN_TRAITS, delay: i ? 'one-way' : 'round-trip' },
  }),
);

describe("the short cut for the daemon's own tables", () => {
  it('reads them as the table reader does', () => {
    for (const table of tables.map((text) => Buffer.from(text)))
      expect(parseOwnTable(table, 'it')).toEqual(parseProbeTable(table, 'it'));
  });

  it('reads a changed one as the table reader does, or leaves it to that', () => {
    const change = fc.tuple(
      fc.nat(400),
      fc.nat(3),
      fc.constantFrom('', ',', '.', '\n', '\r', '0', '7', '-', ' ', 'e'),
    );
    fc.assert(
      fc.property(fc.constantFrom(...tables), change, (whole, [at, cut, put]) => {
        const text = whole.slice(0, whole.indexOf('\n', 500) + 1);
        const table = Buffer.from(text.slice(0, at) + put + text.slice(at + cut));
        const flow = parseOwnTable(table, 'it');
        if (flow) expect(flow).toEqual(parseProbeTable(table, 'it'));
      }),
      { numRuns: 1000 },
    );
  });
});
