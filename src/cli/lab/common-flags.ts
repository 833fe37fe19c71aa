import {
  htmlOption,
  jsonOption,
  numberOption,
  seedOption,
  textOption,
  type TextOption,
} from '../shared/options.js';

/** A flag that takes one of a few words, and has their type. */
export function choiceOption<Choice extends string>(
  describe: string,
  choices: Choice[],
): TextOption & { choices: Choice[] } {
  return { ...textOption(describe), choices };
}

/** Numbers with commas between them; the flag may also be repeated. */
export function numberListOption(
  ...definition: Parameters<typeof numberOption>
): TextOption & { array: true; coerce: (lists: string[]) => number[] } {
  const option = numberOption(...definition);
  return { ...option, array: true, coerce: (lists) => lists.join(',').split(',').map(option.coerce) };
}

/** `--from`, in the studies that can start from a measured path. */
export const fromOption = textOption('Start from the path that this output of "analyze --json" describes');

/** The flags that every study takes. */
export const commonFlags = {
  seed: seedOption,
  workers: { ...numberOption('workers', 'Threads to use', 'count'), defaultDescription: 'one for each core' },
  json: jsonOption,
  html: htmlOption,
};

/** The values of `commonFlags` and `--from`; `html` and `from` name files. */
export interface CommonFlags {
  seed: number;
  workers?: number;
  json?: boolean;
  html?: string;
  from?: string;
}
