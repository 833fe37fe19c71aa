import { PLAIN_TRAITS, type ProbeTraits } from '../../probes/flow.js';
import { TABLE_FORMAT_VERSION } from '../../probes/table-text.js';
import { CAPTURE_PLACES, TRANSFER_FIGURES, type TransferFacts } from '../../probes/transfer.js';
import { quoted } from '../text/wording.js';

/** A spreadsheet may have quoted the line, and padded it with empty cells. */
export const ANNOTATION = /#\s*queuescope-probes\b([^",;\t\n]*)/;

type Choice = Exclude<keyof ProbeTraits, 'resolutionSeconds'>;
const CHOICES: { [Name in Choice]: NonNullable<ProbeTraits[Name]>[] } = {
  delay: ['one-way', 'round-trip'],
  sendTimes: ['measured', 'inferred', 'nominal'],
  lossDirection: ['forward', 'mixed'],
  lossOrder: ['known', 'unknown'],
  clocks: ['shared', 'separate'],
  load: ['tcp', 'check'],
};

/** Reads what follows `# queuescope-probes`. An unknown name is passed over, so that names can be added. */
export function parseAnnotation(text: string, fail: (cause: string) => never): ProbeTraits {
  const [version, ...pairs] = text.trim().split(/\s+/);
  if (!/^[1-9]\d*$/.test(version)) fail(`${quoted(version)} is not a version of the probe table`);
  if (Number(version) > TABLE_FORMAT_VERSION) {
    fail(
      `the table has format version ${version}, and this queuescope reads up to ${TABLE_FORMAT_VERSION}; upgrade it`,
    );
  }
  const traits = { ...PLAIN_TRAITS };
  for (const pair of pairs) {
    const [name, value = ''] = pair.split('=');
    if (name === 'resolutionSeconds') {
      traits.resolutionSeconds = Number(value);
      if (!(traits.resolutionSeconds >= 0 && traits.resolutionSeconds < Infinity)) {
        fail(`${name} cannot be ${quoted(value)}`);
      }
    } else if (Object.hasOwn(CHOICES, name)) {
      const choices: string[] = CHOICES[name as Choice];
      if (!choices.includes(value)) fail(`${name} must be ${choices.join(' or ')}, not ${quoted(value)}`);
      Object.assign(traits, { [name]: value });
    }
  }
  return traits;
}

/** The facts of a TCP transfer in the same text, if it has any. A figure that it leaves out is 0. */
export function parseTransferFacts(text: string, fail: (cause: string) => never): TransferFacts | undefined {
  const values = new Map(
    text
      .trim()
      .split(/\s+/)
      .map((pair) => pair.split('=', 2) as [string, string]),
  );
  const placeText = values.get('tcp.place');
  if (placeText === undefined) return undefined;
  const place =
    CAPTURE_PLACES.find((known) => known === placeText) ??
    fail(`tcp.place must be ${CAPTURE_PLACES.join(' or ')}, not ${quoted(placeText)}`);
  const figures = TRANSFER_FIGURES.map((name) => {
    const value = values.get(`tcp.${name}`) ?? '0';
    if (!(Number(value) >= 0 && Number(value) < Infinity)) fail(`tcp.${name} cannot be ${quoted(value)}`);
    return [name, Number(value)];
  });
  return { place, ...(Object.fromEntries(figures) as Record<(typeof TRANSFER_FIGURES)[number], number>) };
}
