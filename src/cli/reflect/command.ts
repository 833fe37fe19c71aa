import { numberOption, rateOption, sizeOption, textOption } from '../shared/options.js';
import { defineCommand } from '../shared/command.js';

const listOption = (describe: string) => ({ ...textOption(describe), array: true }) as const;

/** `reflect`: the far end of `probe` and `check`. */
export const reflectCommand = defineCommand({
  command: 'reflect',
  describe: 'Answer probes at the far end of a path',
  builder: (parser) =>
    parser.options({
      listen: {
        ...listOption('ADDRESS:PORT to answer on; may be repeated'),
        defaultDescription: '127.0.0.1:8620',
      },
      allow: listOption('Answer only this address or network, such as 192.0.2.0/24; may be repeated'),
      'key-file': textOption("File that holds the key that both ends share, for STAMP's authenticated mode"),
      'max-rate': {
        ...numberOption('max-rate', 'The most replies a second to any one address'),
        defaultDescription: '5000',
      },
      'allow-check': {
        type: 'boolean',
        describe: 'Take part in checks; off loopback, only with --key-file or --allow',
      },
      'check-max-rate': {
        ...rateOption('check-max-rate', "The most bit/s of a check's load"),
        implies: 'allow-check',
        defaultDescription: '1G',
      },
      'check-max-bytes': {
        ...sizeOption('check-max-bytes', 'The most bytes of a check, each way'),
        implies: 'allow-check',
        defaultDescription: '256M',
      },
      'checks-per-hour': {
        ...numberOption('checks-per-hour', 'The most checks an hour for any one address', 'count'),
        implies: 'allow-check',
        defaultDescription: '30',
      },
    }),
  examples: [
    ['queuescope reflect --listen 0.0.0.0:8620 --allow 192.0.2.0/24', 'Answer one network over IPv4'],
    [
      'queuescope reflect --listen 0.0.0.0:8620 --key-file key.txt --allow-check',
      'Take checks from who has the key',
    ],
  ],
  handler: async (flags) => (await import('./reflect-probes.js')).reflectProbes(flags),
});
