import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import * as library from '../../src/index.js';

const { analyze, simulate, UsageError } = library;

it("prints what the manual's examples say it does", () => {
  const blocks = [...readFileSync('docs/library.md', 'utf8').matchAll(/```js\n([^]*?)```/g)];
  // The one that talks to a daemon states no output.
  const examples = blocks.map(([, code]) => code).filter((code) => /console\.log.*\/\/ /.test(code));
  expect(examples).toHaveLength(4);
  for (const code of examples) {
    const { stdout, stderr } = spawnSync(process.execPath, ['--input-type=module'], {
      input: code,
      encoding: 'utf8',
    });
    expect(stdout + stderr).toBe(`${/console\.log.*\/\/ (.*)/.exec(code)[1]}\n`);
  }
});

it('analyzes plain objects, in any order, as it does columns', () => {
  const { probes } = simulate('paper-a');
  const objects = Array.from(probes.sentSeconds, (sentSeconds, i) => ({
    sentSeconds,
    receivedSeconds: Number.isNaN(probes.receivedSeconds[i]) ? null : probes.receivedSeconds[i],
    bytes: probes.bytes[i],
  }));
  const [fromObjects, fromColumns] = [analyze(objects.reverse()), analyze(probes)];
  expect(fromObjects.flow).toEqual(fromColumns.flow);
  expect(fromObjects.estimate.bufferSeconds.value).toBeCloseTo(fromColumns.estimate.bufferSeconds.value, 8);
});

it.each([
  [() => analyze([], { capacityBps: '10M' }), /^options\.capacityBps: /],
  [() => analyze([], { capacity: 1e7 }), /"capacity"/],
  [() => analyze([{ sentSeconds: 1, bytes: 100 }]), /^probes\[0\]\.receivedSeconds: /],
  [() => analyze('trace.pcap'), /^probes: /],
  [() => simulate('paper-z'), /preset must be one of paper-a, .*not "paper-z"/],
  [() => simulate({ links: [] }), /links/],
])('names a wrong argument (%#)', (call, message) => {
  expect(call).toThrow(UsageError);
  expect(call).toThrow(message);
});
