import { echoCheckOptions } from './echo-check-options.js';
import { htmlOption, jsonOption, rateOption, sizeOption, textOption } from '../shared/options.js';
import { defineCommand } from '../shared/command.js';

/** `check`: loads a path for a few seconds, and says what its queue does. */
export const checkCommand = defineCommand({
  command: 'check <target>',
  describe: 'Load an idle path for a few seconds, and report its capacity and its queue each way',
  builder: (parser) =>
    parser
      .positional('target', {
        type: 'string',
        demandOption: true,
        describe: 'HOST:PORT of a "reflect --allow-check", or with --icmp any HOST',
      })
      .options({
        direction: {
          ...textOption('Towards the reflector, from it, or one after the other'),
          choices: ['up', 'down', 'both'] as const,
          defaultDescription: 'both',
        },
        'max-rate': { ...rateOption('max-rate', 'Never send faster than this'), defaultDescription: '1G' },
        'max-bytes': {
          ...sizeOption('max-bytes', 'Send at most this much each way'),
          defaultDescription: '256M',
        },
        size: {
          ...sizeOption('size', 'Bytes of UDP payload in the load'),
          defaultDescription: 'the most that fits',
        },
        'key-file': textOption('File that holds the key that both ends share'),
        ...echoCheckOptions,
        json: jsonOption,
        html: htmlOption,
        save: textOption('Write every packet\'s fate to this file, for "analyze"'),
      }),
  examples: [
    ['queuescope check far.example:8620 --key-file key.txt', 'Both directions'],
    ['queuescope check far.example:8620 --max-bytes 20M', 'On a metered link'],
    ['queuescope check far.example --icmp --download URL', 'With no reflector'],
  ],
  handler: async (flags) => (await import('./check-path.js')).checkPath(flags),
});
