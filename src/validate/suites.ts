import { FIELD_PRESETS } from '../simulate/field-presets.js';
import { PRESETS } from '../simulate/presets.js';
import { onTandem, type Scenario } from '../simulate/scenario.js';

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

export const SUITES = {
  field: Object.entries(FIELD_PRESETS).map(([name, scenario]) => ({ name, group: 'field', scenario })),
  paper: PAPER_CASES.flatMap((group) =>
    PAPER_TOPOLOGIES.map(({ links, bottleneck }) => ({
      name: `${group}-link${bottleneck}of${links}`,
      group,
      scenario: onTandem(PRESETS[group], links, bottleneck),
    })),
  ),
} satisfies Record<string, Study[]>;

export type SuiteName = keyof typeof SUITES;
export const SUITE_NAMES = Object.keys(SUITES) as SuiteName[];
