import {
  defineCommand,
  estimatorOptions,
  jsonOption,
  numberOption,
  sizeOption,
  timeOption,
  type Command,
} from '../options.js';
import { sinkOptions, textOption } from '../sink-options.js';

const keyFileOption = textOption(
  "File that holds the key that both ends share, for STAMP's authenticated mode",
);

const probe = defineCommand({
  command: 'probe <target>',
  describe: 'Measure a live path, against a STAMP reflector',
  builder: (parser) =>
    parser
      .positional('target', { type: 'string', demandOption: true, describe: "The reflector's HOST:PORT" })
      .options({
        rate: { ...numberOption('rate', 'Probes a second'), defaultDescription: '200' },
        count: numberOption('count', 'Stop after this many probes', 'count'),
        duration: timeOption('duration', 'Stop after this long, such as 60s; or press Ctrl-C'),
        periodic: { type: 'boolean', describe: 'Space the probes evenly, not as a Poisson process' },
        size: { ...sizeOption('size', 'Bytes of UDP payload'), defaultDescription: '44, or 112 with a key' },
        'high-load': { type: 'boolean', describe: 'Permit a load above 2 Mbit/s' },
        'key-file': keyFileOption,
        ...estimatorOptions,
        json: jsonOption,
        save: textOption('Write the probe table to this file, as the probes come in'),
        ...sinkOptions,
        path: { ...sinkOptions.path, implies: 'to', defaultDescription: 'the target' },
      })
      .example('$0 probe far.example:8620 --duration 60s --capacity 10M', 'A minute of probes')
      .example('$0 probe far.example:8620 --to http://127.0.0.1:8621', 'Feed a daemon until stopped'),
  handler: async (flags) => (await import('../live/probe-path.js')).probePath(flags),
});

export const liveCommands: Command[] = [probe];
