import type { CrossSpec } from '../scenario.js';
import { LongTcpSource, TransfersSource } from './closed-loop.js';
import { OnOffSource, SteadySource } from './open-loop.js';
import type { Source, SourceContext } from './source.js';

function createSources(spec: CrossSpec, context: SourceContext): Source[] {
  switch (spec.kind) {
    case 'poisson':
    case 'cbr':
      return [new SteadySource(spec, context)];
    case 'on-off':
      return Array.from(
        { length: spec.flows ?? 1 },
        () => new OnOffSource(spec, { ...context, flow: { ...context.flow } }),
      );
    case 'tcp':
      return Array.from({ length: spec.flows ?? 1 }, () => new LongTcpSource(spec, context));
    case 'transfers':
      return [new TransfersSource(spec, context)];
  }
}

/** Sets up the sources that `spec` describes, and their starts and stops. */
export function addCrossTraffic(spec: CrossSpec, context: SourceContext): void {
  const { events } = context;
  const { startSeconds = 0, stopSeconds, repeatSeconds } = spec;
  const sources = createSources(spec, context);

  function scheduleSpell(shiftSeconds: number): void {
    events.at(shiftSeconds + startSeconds, () => sources.forEach((source) => source.start()));
    if (stopSeconds === undefined) return;
    events.at(shiftSeconds + stopSeconds, () => {
      sources.forEach((source) => source.stop());
      if (repeatSeconds !== undefined) scheduleSpell(shiftSeconds + repeatSeconds);
    });
  }
  scheduleSpell(0);
}
