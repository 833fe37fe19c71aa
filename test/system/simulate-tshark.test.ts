import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { queuescope, scratchFolder } from '../support/cli.js';
import { lacksTools } from '../support/tools.js';

function tshark(...args: string[]) {
  const text = execFileSync('tshark', ['-n', ...args], { encoding: 'utf8', stdio: 'pipe' });
  return text.split('\n').filter(Boolean);
}

function simulated(preset: string) {
  const name = join(scratchFolder(), 'run');
  const args = ['simulate', '--preset', preset, '--probes', '2000'];
  queuescope([...args, '--format', 'pcap', '--output', name]);
  const rows = queuescope(args)
    .stdout.trimEnd()
    .split('\n')
    .slice(1)
    .map((row) => row.split(','));
  return { rows, sender: `${name}.sender.pcap`, receiver: `${name}.receiver.pcap` };
}

describe.skipIf(lacksTools('tshark'))('simulated captures in tshark', () => {
  test.each(['paper-c', 'drifting-clock'])(
    "%s: the table's times and sizes, good checksums, and no complaint",
    (preset) => {
      const { rows, sender, receiver } = simulated(preset);
      const fields = ['frame.time_epoch', 'frame.len', 'ip.checksum.status', '_ws.expert'].flatMap(
        (field) => ['-e', field],
      );
      const framesOf = (path: string) =>
        tshark('-r', path, '-o', 'ip.check_checksum:TRUE', '-T', 'fields', ...fields);
      const expected = (column: number) =>
        rows.filter((row) => row[column]).map((row) => `${row[column]}\t${row[3]}\t1\t`);
      expect(framesOf(sender)).toEqual(expected(1));
      expect(framesOf(receiver)).toEqual(expected(2));
      expect(expected(2).length).toBeLessThan(rows.length);
    },
  );

  test('the probes decode as TWAMP test packets, whose layout STAMP shares', () => {
    const { rows, receiver } = simulated('paper-a');
    const seqs = tshark(
      '-r',
      receiver,
      '-d',
      'udp.port==862,twamp.test',
      '-T',
      'fields',
      '-e',
      'twamp.test.seq_number',
    );
    expect(seqs).toEqual(rows.filter(([, , received]) => received).map(([seq]) => seq));
  });
});
