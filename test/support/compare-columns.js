// `toEqual` walks a typed array entry by entry and key by key, which takes seconds for a large column of probes.
import { expect } from 'vitest';

const ADDED = Symbol.for('queuescope.compareColumns');

const bytesOf = ({ buffer, byteOffset, byteLength }) => Buffer.from(buffer, byteOffset, byteLength);

/** The same bytes settle it. Any others are left to the usual comparison, for which all NaNs are alike. */
function haveSameBytes(a, b) {
  const areAlike = ArrayBuffer.isView(a) && ArrayBuffer.isView(b) && a.constructor === b.constructor;
  return (areAlike && bytesOf(a).equals(bytesOf(b))) || undefined;
}

// A worker runs this file again before each test file, and keeps its testers.
if (!globalThis[ADDED]) expect.addEqualityTesters([haveSameBytes]);
globalThis[ADDED] = true;
