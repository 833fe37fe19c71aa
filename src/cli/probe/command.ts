import {
  estimatorOptions,
  jsonOption,
  numberOption,
  sizeOption,
  textOption,
  timeOption,
} from '../shared/options.js';
import { defineCommand } from '../shared/command.js';
import { sinkOptions } from '../shared/sink-options.js';

const keyFileOption = textOption(
  "File that holds the key that both ends share, for STAMP's authenticated mode",
);

/** `probe`: light probes of a live path, reported, saved or sent on. */
export const probeCommand = defineCommand({
  command: 'probe <target>',
  describe: 'Measure a live path, against a STAMP reflector or with ICMP echoes',
  builder: (parser) =>
    parser
      .positional('target', {
        type: 'string',
        demandOption: true,
        describe: "The reflector's HOST:PORT, or with --icmp any HOST",
      })
      .options({
        icmp: { type: 'boolean', describe: 'Send ICMP echoes, which need no reflector' },
        rate: { ...numberOption('rate', 'Probes a second'), defaultDescription: '200, or 10 with --icmp' },
        count: numberOption('count', 'Stop after this many probes', 'count'),
        duration: timeOption('duration', 'Stop after this long, such as 60s; or press Ctrl-C'),
        periodic: { type: 'boolean', describe: 'Space the probes evenly, not as a Poisson process' },
        size: { ...sizeOption('size', 'Bytes of payload'), defaultDescription: '44, or 112 with a key' },
        pairs: {
          type: 'boolean',
          describe: 'Add an occasional close pair, which shows the capacity; --no-pairs for none',
          defaultDescription: 'with Poisson probes of up to 500 bytes, but not with --icmp',
        },
        'high-load': { type: 'boolean', describe: 'Permit a load above 2 Mbit/s' },
        'key-file': keyFileOption,
        ...estimatorOptions,
        json: jsonOption,
        save: textOption('Write the probe table to this file, as the probes come in'),
        ...sinkOptions,
        path: { ...sinkOptions.path, implies: 'to', defaultDescription: 'the target' },
      }),
  examples: [
    ['queuescope probe far.example:8620 --duration 60s --capacity 10M', 'A minute of probes'],
    ['queuescope probe --icmp far.example --duration 5min', 'With no reflector'],
    ['queuescope probe far.example:8620 --to http://127.0.0.1:8621', 'Feed a daemon until stopped'],
  ],
  handler: async (flags) => (await import('./probe-path.js')).probePath(flags),
});
