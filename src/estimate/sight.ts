// The stages between the waits and the kind of queue: periods, link and losses.
import type { ProbeFlow } from '../probes/flow.js';
import type { Waits } from './delay/waits.js';
import type { Sight } from './kinds/kind.js';
import { linkOf, type LinkContext } from './link/link.js';
import { lossesOf } from './losses/losses.js';
import type { Span } from './periods/outages.js';
import { lostIn } from './periods/periods.js';
import { spellsOf, type Spell } from './periods/spells.js';
import { waitsWithin } from './periods/within.js';
import type { AnalyzeOptions } from './report.js';
import type { Sample } from './sample.js';
import { secondLookAt } from './second-look.js';
import { spacingOf } from './spacing.js';

/** A sample after the first stage. */
export interface Timed extends Pick<Sample, 'pairCapacity'> {
  /** With the probes of the outages set aside. */
  flow: ProbeFlow;
  waits: Waits;
  outages: Span[];
  outageLosses: number;
}

/** What the kinds of queue are shown, and what the figures need besides. */
export interface Survey {
  sight: Sight;
  /** The waits of the whole trace, after the second look. */
  all: Waits;
  spells: Spell[];
}

/** Fewer loaded probes than this show nothing that all the probes would not. */
const MIN_LOADED_PROBES = 20;

function linkUnderLoad(
  { flow, outages }: Timed,
  all: Waits,
  context: LinkContext,
  options: AnalyzeOptions,
): Omit<Survey, 'sight'> & Pick<Sight, 'waits' | 'isLoaded' | 'link'> {
  const spells = spellsOf(flow.probes, all, outages);
  const loaded = waitsWithin(
    all,
    spells.filter(({ state }) => state === 'loaded'),
  );
  const isLoaded = loaded.length >= MIN_LOADED_PROBES;
  const waits = isLoaded ? loaded : all;
  return { all, spells, waits, isLoaded, link: linkOf(waits, context, options) };
}

/** Finds the spells, and reads the link and the losses in the loaded ones. */
export function surveyOf(timed: Timed, options: AnalyzeOptions): Survey {
  const { flow, pairCapacity, outageLosses } = timed;
  const context = {
    traits: flow.traits,
    spacing: spacingOf(flow),
    transferBps: flow.transferBps,
    pairCapacity,
  };
  const first = linkUnderLoad(timed, timed.waits, context, options);
  const narrower = secondLookAt(flow, options, timed.waits, first.link);
  const { all, spells, waits, isLoaded, link } = narrower
    ? linkUnderLoad(timed, narrower, context, options)
    : first;

  const idle = { probes: 0, lost: 0 };
  for (const spell of spells.filter(({ state }) => isLoaded && state === 'idle')) {
    idle.probes += spell.end - spell.start;
    idle.lost += lostIn(flow.probes, spell);
  }
  const sawOnset = spells.some(({ state }, k) => state === 'loaded' && spells[k - 1]?.state === 'idle');
  const losses = lossesOf(flow, waits, link, idle);
  return { all, spells, sight: { ...context, waits, isLoaded, sawOnset, link, losses, outageLosses } };
}
