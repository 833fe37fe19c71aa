import { UsageError } from '../common/errors.js';
import { parseScenario } from '../simulate/scenario-schema.js';
import {
  bottleneckIndex,
  MOST_LINKS,
  onTandem,
  type LinkSpec,
  type ProbeSpec,
  type Scenario,
} from '../simulate/scenario.js';

export interface ScenarioFlags {
  links?: number;
  bottleneck?: number;
  capacity?: number;
  delay?: number;
  buffer?: number;
  bufferBytes?: number;
  red?: string;
  loss?: number;
  service?: LinkSpec['service'];
  cross?: string[];
  probes?: number;
  probeRate?: number;
  probeSize?: number;
  probing?: ProbeSpec['timing'];
  warmUp?: number;
  clockOffset?: number;
  clockDrift?: number;
  clockNoise?: number;
  clockResolution?: number;
}

function overlaid(base: object | undefined, changes: object): object {
  return {
    ...base,
    ...Object.fromEntries(Object.entries(changes).filter(([, value]) => value !== undefined)),
  };
}

/** `tcp:flows=10,bytes=1500`, with the names that a scenario file uses. */
function sourceOf(text: string): object {
  const [kind, ...settings] = text.split(/[:,]/).map((part) => part.trim());
  const pairs = settings.filter(Boolean).map((setting) => setting.split(/\s*=\s*/) as [string, string]);
  const odd = pairs.find((pair) => pair.length !== 2);
  if (odd)
    throw new UsageError(
      `--cross: "${odd.join('=')}" is not NAME=VALUE, as in poisson:rateBps=8M,bytes=1500`,
    );
  return { ...Object.fromEntries(pairs), kind };
}

function redOf(text: string): object {
  const [minPackets, maxPackets, maxProbability, ...rest] = text.split(',');
  if (maxPackets === undefined || rest.length > 0)
    throw new UsageError(`--red: "${text}" is not MIN,MAX or MIN,MAX,PROBABILITY, as in 20,60`);
  return overlaid({}, { minPackets, maxPackets, maxProbability });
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
  const hasNewLimit = (flags.buffer ?? flags.bufferBytes) !== undefined;
  const limit = hasNewLimit && { bufferPackets: flags.buffer, bufferBytes: flags.bufferBytes };
  const queue = { red: flags.red && redOf(flags.red), randomLoss: flags.loss, service: flags.service };
  return base.links.map((link) => {
    // The other links keep their proportion, so that the bottleneck stays where it is.
    const capacityBps = flags.capacity && flags.capacity * (link.capacityBps / narrow.capacityBps);
    const changed = overlaid(link, { capacityBps, delaySeconds: flags.delay });
    return link === narrow ? { ...overlaid(changed, queue), ...limit } : changed;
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
    cross: flags.cross?.filter((text) => text !== 'none').map(sourceOf) ?? base.cross,
    ...(Object.keys(clock).length > 0 && { clock }),
  });
}
