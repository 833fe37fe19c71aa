import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { readTrace } from '../../../src/ingest/read-trace.js';
import { codesOf, delaysMs, inChunks } from '../../support/traces.js';

const FOLDER = 'fixtures/logs/windows-ping';

// Each file is named for its language and its code page, and holds the same four probes.
describe.each(readdirSync(FOLDER))('%s', (name) => {
  const bytes = readFileSync(`${FOLDER}/${name}`);
  const codePage = name.split('.')[1];
  const forms: [string, Buffer][] = [
    ['as Windows wrote it', bytes],
    ['saved as if it were Latin-1', Buffer.from(`\ufeff${bytes.toString('latin1')}`, 'utf16le')],
  ];
  if (!/^cp85/.test(codePage)) forms.push(['in UTF-8', Buffer.from(new TextDecoder(codePage).decode(bytes))]);

  test.each(forms)('%s, loses its first and its last probe, as its summary says', async (_, log) => {
    for (const input of [log, inChunks(log, 13)]) {
      const { flows, warnings } = await readTrace(input);
      expect(flows.map((flow) => [flow.id, delaysMs(flow), flow.probes.bytes[0]])).toEqual([
        ['ping-192.0.2.2', [NaN, 35, 0.5, NaN], 74],
      ]);
      expect(warnings).toEqual([]);
    }
  });

  test('has its summary checked', async () => {
    const changed = Buffer.from(bytes.toString('latin1').replace('= 4', '= 5'), 'latin1');
    expect(codesOf(await readTrace(changed))).toEqual(['summary-differs']);
  });
});
