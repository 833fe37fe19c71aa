import { UsageError } from '../../common/errors.js';
import { parseScenario } from '../../simulate/scenario-schema.js';
import {
  bottleneckIndex,
  MOST_LINKS,
  onTandem,
  type LinkSpec,
  type ProbeSpec,
  type Scenario,
} from '../../simulate/scenario.js';

/** The flags that change a scenario, in bit/s, bytes and seconds. docs/simulate.md gives the field of each. */
export interface ScenarioFlags {
  links?: number;
  bottleneck?: number;
  capacity?: number;
  delay?: number;
  buffer?: number;
  bufferBytes?: number;
  red?: string;
  queue?: string;
  shaper?: string;
  varying?: string;
  slots?: string;
  loss?: number;
  service?: LinkSpec['service'];
  cross?: string[];
  loadStart?: number;
  loadStop?: number;
  probes?: number;
  probeRate?: number;
  probeSize?: number;
  probing?: ProbeSpec['timing'];
  warmUp?: number;
  clockOffset?: number;
  clockDrift?: number;
  clockNoise?: number;
  clockResolution?: number;
  clockTick?: number;
}

function overlaid(base: object | undefined, changes: object): object {
  return {
    ...base,
    ...Object.fromEntries(Object.entries(changes).filter(([, value]) => value !== undefined)),
  };
}

/** `tcp:flows=10,bytes=1500`, with the names that a scenario file uses. */
function kindWithSettings(flag: string, text: string, example: string): object {
  const [kind, ...settings] = text.split(/[:,]/).map((part) => part.trim());
  const pairs = settings.filter(Boolean).map((setting) => setting.split(/\s*=\s*/) as [string, string]);
  const odd = pairs.find((pair) => pair.length !== 2);
  if (odd) throw new UsageError(`--${flag}: "${odd.join('=')}" is not NAME=VALUE, as in ${example}`);
  return { ...Object.fromEntries(pairs), kind };
}

function redOf(text: string): object {
  const [minPackets, maxPackets, maxProbability, ...rest] = text.split(',');
  if (maxPackets === undefined || rest.length > 0)
    throw new UsageError(`--red: "${text}" is not MIN,MAX or MIN,MAX,PROBABILITY, as in 20,60`);
  return overlaid({}, { minPackets, maxPackets, maxProbability });
}

/** `2ms,6ms`: values for the fields in turn. `none` takes the setting away. */
function listed(flag: string, text: string, fields: string[]): object | undefined {
  if (text === 'none') return undefined;
  const values = text.split(',');
  if (values.length > fields.length)
    throw new UsageError(`--${flag}: "${text}" has more values than ${fields.join(',')}`);
  return Object.fromEntries(values.map((value, index) => [fields[index], value]));
}

/** What the flags change at the bottleneck. A field that is there but undefined is taken away. */
function bottleneckChanges(flags: ScenarioFlags): object {
  const { buffer, bufferBytes, red, queue, shaper, varying, slots } = flags;
  const changes = overlaid({}, { randomLoss: flags.loss, service: flags.service });
  const change = (fields: object): object => Object.assign(changes, fields);
  if ((buffer ?? bufferBytes) !== undefined) change({ bufferPackets: buffer, bufferBytes });
  if ((red ?? queue) !== undefined) change({ red: undefined, queue: undefined });
  if (red !== undefined) change({ red: redOf(red) });
  if (queue !== undefined && queue !== 'drop-tail')
    change({ queue: kindWithSettings('queue', queue, 'policer:burstBytes=100k') });
  if (shaper !== undefined) change({ shaper: listed('shaper', shaper, ['burstBytes', 'peakBps']) });
  if (varying !== undefined)
    change({ varying: listed('varying', varying, ['spread', 'stepSeconds', 'memorySeconds']) });
  if (slots !== undefined) {
    const range = listed('slots', slots, ['minSeconds', 'maxSeconds']);
    change({ slots: range && { maxSeconds: slots, ...range } });
  }
  return changes;
}

function crossOf(base: Scenario, { cross, loadStart, loadStop }: ScenarioFlags): object[] {
  const sources =
    cross
      ?.filter((text) => text !== 'none')
      .map((text) => kindWithSettings('cross', text, 'poisson:rateBps=8M,bytes=1500')) ?? base.cross;
  return sources.map((source) => overlaid(source, { startSeconds: loadStart, stopSeconds: loadStop }));
}

function withTopology(base: Scenario, { links, bottleneck }: ScenarioFlags): Scenario {
  if (links === undefined && bottleneck === undefined) return base;
  const count = links ?? Math.max(base.links.length, bottleneck ?? 1);
  const position = bottleneck ?? Math.min(bottleneckIndex(base) + 1, count);
  if (count > MOST_LINKS) throw new UsageError(`a path may have ${MOST_LINKS} links at most`);
  if (position > count) throw new UsageError(`--bottleneck ${position} is past the last of --links ${count}`);
  return onTandem(base, count, position);
}

function linksOf(base: Scenario, flags: ScenarioFlags): object[] {
  const narrow = base.links[bottleneckIndex(base)];
  return base.links.map((link) => {
    // The other links keep their proportion, so that the bottleneck stays where it is.
    const capacityBps = flags.capacity && flags.capacity * (link.capacityBps / narrow.capacityBps);
    const changed = overlaid(link, { capacityBps, delaySeconds: flags.delay });
    return link === narrow ? { ...changed, ...bottleneckChanges(flags) } : changed;
  });
}

/** The scenario, changed as the flags say. Throws `UsageError` if the result is impossible. */
export function applyScenarioFlags(scenario: Scenario, flags: ScenarioFlags): Scenario {
  const base = withTopology(scenario, flags);
  const clock = overlaid(base.clock, {
    offsetSeconds: flags.clockOffset,
    driftPpm: flags.clockDrift,
    noiseSeconds: flags.clockNoise,
    resolutionSeconds: flags.clockResolution,
    tickSeconds: flags.clockTick,
  });
  return parseScenario({
    ...base,
    links: linksOf(base, flags),
    probes: overlaid(base.probes, {
      count: flags.probes,
      perSecond: flags.probeRate,
      bytes: flags.probeSize,
      timing: flags.probing,
      startSeconds: flags.warmUp,
    }),
    cross: crossOf(base, flags),
    ...(Object.keys(clock).length > 0 && { clock }),
  });
}
