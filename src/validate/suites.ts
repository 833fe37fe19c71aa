import { FIELD_PRESETS } from '../simulate/field-presets.js';
import { PRESETS } from '../simulate/presets.js';
import { QUEUE_PRESETS } from '../simulate/queue-presets.js';
import { onTandem, type Scenario } from '../simulate/scenario.js';

/** A scenario to run many times. Its name sets its seeds. */
export interface Study {
  name: string;
  /** The runs of a group are pooled. Its scenarios must send as many probes as each other. */
  group: string;
  scenario: Scenario;
}

const PAPER_CASES = ['paper-a', 'paper-b', 'paper-c'] as const;
const PAPER_TOPOLOGIES = [1, 2, 3].flatMap((links) =>
  Array.from({ length: links }, (_, index) => ({ links, bottleneck: index + 1 })),
);

const pooled = (group: string, presets: Record<string, Scenario>): Study[] =>
  Object.entries(presets).map(([name, scenario]) => ({ name, group, scenario }));

/** Links of constant rate, the paper's study, and today's kinds of queue and link. */
export const SUITES = {
  field: pooled('field', FIELD_PRESETS),
  paper: PAPER_CASES.flatMap((group) =>
    PAPER_TOPOLOGIES.map(({ links, bottleneck }) => ({
      name: `${group}-link${bottleneck}of${links}`,
      group,
      scenario: onTandem(PRESETS[group], links, bottleneck),
    })),
  ),
  queues: pooled('queues', QUEUE_PRESETS),
} satisfies Record<string, Study[]>;

/** What `--suite` takes. */
export type SuiteName = keyof typeof SUITES;
/** In the order in which they are reported. */
export const SUITE_NAMES = Object.keys(SUITES) as SuiteName[];
