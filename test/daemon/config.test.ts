import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readConfig } from '../../src/daemon/config.js';
import { scratchFolder } from '../support/cli.js';

function read(content) {
  const file = join(scratchFolder(), 'paths.json');
  writeFileSync(file, content);
  return readConfig(file);
}

describe('a config file', () => {
  const text =
    '{"paths": [\r\n{"name": "Zürich", "capacity": "10M", "baseDelay": "20ms", "packetSize": 1500}]}';

  it.each([
    ['UTF-8', text],
    ['UTF-8 with a mark', `\ufeff${text}`],
    ['UTF-16', Buffer.from(`\ufeff${text}`, 'utf16le')],
  ])('is read with units, as %s', async (_encoding, content) => {
    expect(await read(content)).toEqual([
      { name: 'Zürich', capacity: 1e7, baseDelay: 0.02, packetSize: 1500 },
    ]);
  });

  it.each([
    ['{"paths": [\n{"name": "a",}]}', /not valid JSON.*line 2/],
    ['{"paths": [{"name": "a", "capacity": "fast"}]}', /paths\[0\]\.capacity: "fast" is not a rate/],
    ['{"paths": [{"name": "a", "capacity": 0}]}', /capacity: must be above 0/],
    ['{"paths": [{"name": "a", "capacty": "1M"}]}', /paths\[0\].*"capacty"/],
    ['{"paths": [{"name": "a"}, {"name": "a"}]}', /two are named "a"/],
    ['{"paths": [{"name": ".."}]}', /paths\[0\]\.name/],
    [Buffer.from('{"paths": [{"name": "Zürich"}]}', 'latin1'), /save it as UTF-8/],
    ['{"version": 2, "paths": []}', /reads version 1/],
  ])('%s is refused with the place and the cause', async (content, message) => {
    await expect(read(content)).rejects.toThrow(message);
  });
});
