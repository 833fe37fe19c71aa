// The one answer of a check. It puts the two directions' diagnoses together, by the estimator's own thresholds.
import { formatSeconds } from '../../common/units.js';
import { harmsCalls, isUnnoticed, shaperAdvice } from '../../estimate/kinds/lag.js';
import type { Report } from '../../estimate/report.js';
import { HINDRANCE_CODES } from '../../report/check-hindrances.js';
import { sidesOf, type Reports, type Side, type Verdict } from '../../report/check-report.js';

/** What a direction can come to, the worst first. A fault that was seen outranks a direction that showed nothing. */
const FINDINGS = {
  bloated: { grade: 'poor', opening: 'Bufferbloat' },
  policed: { grade: 'poor', opening: 'Policed' },
  felt: { grade: 'moderate', opening: 'Some lag under load' },
  unseen: { grade: 'unknown', opening: 'No verdict' },
  sound: { grade: 'good', opening: 'No bufferbloat' },
} as const;
type Finding = keyof typeof FINDINGS;

function findingOf({ diagnosis: { queue }, estimate }: Report): Finding {
  if (queue === 'none') return 'unseen';
  if (queue === 'policer') return 'policed';
  if (queue === 'fair') return 'sound';
  if (harmsCalls(estimate)) return 'bloated';
  if (queue === 'unknown' || estimate.loadedWaitSeconds.status !== 'estimated') return 'unseen';
  return isUnnoticed(estimate) ? 'sound' : 'felt';
}

/** What load did to one direction, as a clause. */
function effectOf({
  diagnosis: { queue },
  estimate: { loadedWaitSeconds: wait },
  input,
  warnings,
}: Report): string {
  if (queue === 'policer') return 'a policer drops the excess';
  if (queue === 'fair') return 'light flows pass the load by';
  if (queue === 'none') {
    // Echoes cannot tell a link that was not filled from one whose fair queueing let them by.
    if (!input.load) return 'the transfer did not delay the echoes';
    const isHost = warnings.some(({ code }) => code === 'host-limit');
    return isHost ? 'a host, and not the path, was the limit' : 'the load did not fill the link';
  }
  if (wait.value === null) return 'the delay under load is unknown';
  return `load adds ${wait.status === 'at-least' ? 'at least ' : ''}${formatSeconds(wait.value, 2)} of delay`;
}

/** The diagnosis's advice, and what held the check back. */
function adviceOf({ diagnosis: { queue, link, advice }, estimate, warnings }: Report): string {
  const hindrances = warnings
    .filter(({ code }) => HINDRANCE_CODES.includes(code))
    .map(({ message }) => message);
  // A queue too deep to overflow has no name, and the same cure as any other.
  if (queue === 'unknown' && harmsCalls(estimate))
    return [shaperAdvice(estimate, link), ...hindrances].join(' ');
  // With no queue seen, the diagnosis would only advise a check.
  return [...hindrances, queue === 'none' ? '' : advice].filter(Boolean).join(' ');
}

/** `together` if both directions have the same text, or else `apart` for each. */
function eachWay(
  sides: Side[],
  textOf: (report: Report) => string,
  together: (text: string) => string,
  apart: (text: string, name: string) => string,
): string[] {
  const texts = sides.map(({ report }) => textOf(report));
  if (texts.length > 1 && texts[0] === texts[1]) return texts[0] ? [together(texts[0])] : [];
  return sides.flatMap(({ name }, k) => (texts[k] ? apart(texts[k], name) : []));
}

/** At least one direction must have a report. */
export function verdictOf(reports: Reports): Verdict {
  const rankOf = ({ report }: Side): number => Object.keys(FINDINGS).indexOf(findingOf(report));
  const waitOf = ({ report }: Side): number => report.estimate.loadedWaitSeconds.value ?? 0;
  const sides = sidesOf(reports).sort((a, b) => rankOf(a) - rankOf(b) || waitOf(b) - waitOf(a));
  const worst = sides[0].report;
  const { grade, opening } = FINDINGS[findingOf(worst)];
  const effects = eachWay(
    sides,
    effectOf,
    (text) => `both ways, ${text}`,
    (text, name) => `${name.toLowerCase()}, ${text}`,
  );
  return {
    grade,
    headline: `${opening}: ${effects.join('; ')}.`,
    summary: worst.diagnosis.summary,
    advice: eachWay(
      sides,
      adviceOf,
      (text) => `Both ways: ${text}`,
      (text, name) => `${name}: ${text}`,
    ),
  };
}
