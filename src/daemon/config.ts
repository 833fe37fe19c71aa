import { readFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { z } from 'zod';
import { causeOf, InputError } from '../common/errors.js';
import { parseNumber, parseRateBps, parseSeconds, parseSizeBytes } from '../common/quantities.js';

import { faultOfPathName } from './path-name.js';
import { faultOf } from '../common/schema-fault.js';

/** A number, or text with a unit, as on the command line. */
function quantity(parse: (text: string | number) => number): z.ZodType<number, string | number> {
  return z
    .union([z.number(), z.string()], 'must be a number, or text such as "10M"')
    .transform((text, context) => {
      try {
        return parse(text);
      } catch (error) {
        context.addIssue(causeOf(error));
        return z.NEVER;
      }
    });
}

const positive = (parse: (text: string | number) => number): z.ZodType<number, string | number> =>
  quantity(parse).refine((value) => value > 0, 'must be above 0');

const probeSchema = z.strictObject({
  target: z.string(),
  rate: positive(parseNumber).optional(),
  size: positive(parseSizeBytes).optional(),
  periodic: z.boolean().optional(),
  highLoad: z.boolean().optional(),
  keyFile: z.string().optional(),
  icmp: z.boolean().optional(),
  pairs: z.boolean().optional(),
});

const pathSchema = z
  .strictObject({
    name: z.string().superRefine((name, context) => {
      const fault = faultOfPathName(name);
      if (fault) context.addIssue(fault);
    }),
    capacity: positive(parseRateBps).optional(),
    packetSize: positive(parseSizeBytes).optional(),
    baseDelay: quantity(parseSeconds).optional(),
    window: positive(parseSeconds).optional(),
    follow: z.string().optional(),
    flow: z.string().optional(),
    probe: probeSchema.optional(),
  })
  .refine(({ follow, probe }) => !(follow && probe), 'a path has "follow" or "probe", not both')
  .refine(({ follow, flow }) => follow || !flow, '"flow" needs "follow"');

const configSchema = z.strictObject({
  version: z.literal(1, 'this queuescope reads version 1').optional(),
  paths: z.array(pathSchema).superRefine((paths, context) => {
    const names = new Set<string>();
    for (const { name } of paths) {
      if (names.has(name)) context.addIssue(`two are named ${JSON.stringify(name)}`);
      names.add(name);
    }
  }),
});

/** One path of the file, in seconds, bytes and bit/s. */
export type PathConfig = z.infer<typeof pathSchema>;

/** A code page is refused, because a wrong guess would give a path another name than its senders use. */
function decode(bytes: Buffer): string {
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)] ?? 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new Error('its encoding cannot be told; save it as UTF-8');
  }
}

/** V8 gives a position in characters, where people need a line. */
function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const lineAt = (position: string): number => text.slice(0, Number(position)).split('\n').length;
    const cause = causeOf(error).replace(
      / in JSON at position (\d+).*/s,
      (_, at: string) => ` on line ${lineAt(at)}`,
    );
    throw new Error(`not valid JSON: ${cause.replace(/ is not valid JSON$/, '').replace(/\s+/g, ' ')}`, {
      cause: error,
    });
  }
}

/** The files that it names are relative to the config file. */
export async function readConfig(file: string): Promise<PathConfig[]> {
  try {
    const { data, error } = configSchema.safeParse(parseJson(decode(await readFile(file))));
    if (!data) throw new Error(faultOf(error));
    const beside = (name: string | undefined): string | undefined => name && resolve(dirname(file), name);
    return data.paths.map(({ follow, probe, ...rest }) => ({
      ...rest,
      follow: beside(follow),
      probe: probe && { ...probe, keyFile: beside(probe.keyFile) },
    }));
  } catch (error) {
    throw new InputError(`${file}: ${causeOf(error)}`);
  }
}
