import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Refusal } from '../../../src/daemon/client/transport.js';
import { splitTable } from '../../../src/daemon/fleet/probe-publisher.js';

const HEAD = '# queuescope-probes 1 delay=round-trip\nseq,sent,received,bytes\n';
const ROWS = Array.from({ length: 50 }, (_, seq) => `${seq},${seq * seq}.5,,128\n`).join('');

describe('a table that is too large for the broker', () => {
  it('is cut between rows, and each part has the head', () => {
    fc.assert(
      fc.property(fc.integer({ min: HEAD.length + '49,2401.5,,128\n'.length, max: 900 }), (roomBytes) => {
        const parts = splitTable(HEAD + ROWS, roomBytes);
        for (const part of parts) {
          expect(part.length).toBeLessThanOrEqual(roomBytes);
          expect(part.startsWith(HEAD) && part.endsWith(',128\n')).toBe(true);
        }
        expect(parts.map((part) => part.slice(HEAD.length)).join('')).toBe(ROWS);
      }),
    );
  });

  it('is refused if not even one row fits', () => {
    for (const roomBytes of [-100, 10, HEAD.length + 12])
      expect(() => splitTable(HEAD + ROWS, roomBytes)).toThrow(Refusal);
  });
});
