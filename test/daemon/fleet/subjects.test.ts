import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { filtersOf, owns, pathOfSubject, subjectOf } from '../../../src/daemon/fleet/subjects.js';

const names = fc.string({ unit: 'grapheme', minLength: 1 });

describe("a fleet's subjects", () => {
  it('carry any name in one token', () => {
    fc.assert(
      fc.property(names, (name) => {
        expect(subjectOf('probes', name)).toMatch(/^queuescope\.probes(\.[01]){10}\.[\w-]+$/);
        expect(pathOfSubject(subjectOf('probes', name))).toBe(name);
      }),
    );
  });

  it('match one filter of one shard, which is the one that owns the path', () => {
    fc.assert(
      fc.property(names, fc.integer({ min: 1, max: 100 }), (name, count) => {
        const subject = subjectOf('probes', name);
        const shards = Array.from({ length: count }, (_, index) => ({ index, count }));
        const matching = shards.flatMap((shard) =>
          filtersOf('probes', shard)
            .filter((filter) => subject.startsWith(filter.slice(0, -1)))
            .map(() => shard),
        );
        expect(matching).toHaveLength(1);
        expect(shards.filter((shard) => owns(shard, name))).toEqual(matching);
      }),
    );
  });

  it('never change, since publishers and shards of different releases share them', () => {
    // `printf abc | sha256sum` starts ba78, whose first ten bits are 1011101001; `base64` gives YWJj.
    expect(subjectOf('probes', 'abc')).toBe('queuescope.probes.1.0.1.1.1.0.1.0.0.1.YWJj');
  });
});
