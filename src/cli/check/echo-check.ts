// `check --icmp HOST`: echoes to a host, first on the idle link and then beside a transfer.
import { setTimeout as pause } from 'node:timers/promises';
import { InputError, UsageError } from '../../common/errors.js';
import { formatBytes } from '../../common/units.js';
import { budgetOf, type Budget } from '../../live/check/budget.js';
import type { Direction } from '../../live/check/wire.js';
import { monotonicSeconds } from '../../live/clock.js';
import { parseHost, resolveHost } from '../../live/endpoint.js';
import { HopWatch } from '../../live/hops/hop-watch.js';
import type { QueuePlace } from '../../live/hops/queue-place.js';
import { startProbing } from '../../live/sender/probing.js';
import { RunRecord } from '../../live/sender/run-record.js';
import { parseTransferUrl, runTransfer, type Transfer } from '../../live/transfer/transfer.js';
import type { ProbeFlow } from '../../probes/flow.js';
import { transferWarnings } from '../../report/echo-check-warnings.js';
import type { Measurement } from './measurement.js';

/** The flags of a check without a reflector. */
export interface EchoCheckFlags {
  download?: string;
  upload?: string;
  hops?: boolean;
  direction?: Direction | 'both';
  maxRate?: number;
  maxBytes?: number;
  size?: number;
  keyFile?: string;
}

interface Setting {
  address: string;
  budget: Budget;
  hops: Promise<HopWatch> | null;
  signal: AbortSignal;
  showProgress: (text: string) => void;
}

interface Leg {
  flow: ProbeFlow;
  transfer: Transfer;
  where: QueuePlace | null;
}

// Faster than `probe --icmp`, since it lasts only seconds.
const ECHOES_PER_SECOND = 50;
const IDLE_MS = 1000;
const LOAD_SECONDS = 4.5;
// Seldom, since each echo takes a place in a buffer that counts packets, and makes it look smaller.
const HOP_ROUND_MS = 150;

/** Upstream first: an upload ends with its queue empty, where a download is cut off. */
function loadsOf({ upload, download, direction, size, keyFile }: EchoCheckFlags): [Direction, URL][] {
  if (size !== undefined || keyFile !== undefined) {
    throw new UsageError('--size and --key-file are for a check against a reflector, not for --icmp');
  }
  const ways = [['up', upload, '--upload'] as const, ['down', download, '--download'] as const];
  const loads = ways.flatMap(([way, text, flag]): [Direction, URL][] => {
    const isAsked = direction === way || direction === 'both';
    if (text === undefined && isAsked) throw new UsageError(`--direction ${direction} needs ${flag} URL`);
    return text !== undefined && (isAsked || !direction) ? [[way, parseTransferUrl(text, flag)]] : [];
  });
  if (loads.length === 0)
    throw new UsageError('--icmp needs --download URL or --upload URL, to load the link with');
  return loads;
}

async function runLeg(direction: Direction, url: URL, setting: Setting): Promise<Leg> {
  const { address, budget, signal } = setting;
  const show = (text: string): void =>
    setting.showProgress(`${direction === 'up' ? 'Upstream' : 'Downstream'}: ${text}`);
  show('timing the idle link');
  const record = new RunRecord();
  let onFirstReply: () => void;
  const firstReply = new Promise<void>((resolve) => (onFirstReply = resolve));
  const probing = startProbing(
    address,
    { icmp: true, probesPerSecond: ECHOES_PER_SECOND },
    {
      onProbes(flow, statistics) {
        record.add(flow, statistics);
        if (flow.probes.length > 0) onFirstReply();
      },
    },
  );
  let transfer: Transfer;
  let where: QueuePlace | null;
  try {
    // No load is sent unless the host answers.
    await Promise.race([probing.finished, Promise.all([firstReply, pause(IDLE_MS), setting.hops])]);
    const placeQueue = (await setting.hops)?.time(HOP_ROUND_MS);
    const onProgress = (bytes: number): void => show(`loading the link, ${formatBytes(bytes)} moved`);
    transfer = await runTransfer({ url, direction, budget, seconds: LOAD_SECONDS, signal, onProgress });
    where = placeQueue?.() ?? null;
  } finally {
    await probing.stop();
  }
  const echoes = record.result()?.flow;
  if (!echoes) throw new InputError(`${address}: no reply to ICMP echoes`);
  const warnings = [...echoes.warnings, ...transferWarnings(transfer, budget, signal.aborted)];
  const flow = { ...echoes, id: direction, route: address, warnings, transferBps: transfer.carriedBps ?? 0 };
  return { flow, transfer, where };
}

function leastDelayOf({ probes: { sentSeconds, receivedSeconds } }: ProbeFlow): number {
  return receivedSeconds.reduce(
    (least, received, i) => Math.min(least, received - sentSeconds[i] || least),
    Infinity,
  );
}

/** Runs the check that the flags ask for. */
export async function measureWithEchoes(
  target: string,
  flags: EchoCheckFlags,
  signal: AbortSignal,
  showProgress: (text: string) => void,
): Promise<Measurement> {
  const startSeconds = monotonicSeconds();
  const host = parseHost(target);
  const loads = loadsOf(flags);
  const budget = budgetOf(
    { maxRateBps: flags.maxRate, maxBytes: flags.maxBytes },
    '--max-rate',
    '--max-bytes',
  );
  const address = await resolveHost(host);
  const hops = flags.hops === false ? null : HopWatch.open(address);
  const flows: Measurement['flows'] = {};
  const efforts: Pick<Measurement['check'], Direction> = { up: null, down: null };
  try {
    for (const [direction, url] of loads) {
      const { flow, transfer, where } = await runLeg(direction, url, {
        address,
        budget,
        hops,
        signal,
        showProgress,
      });
      flows[direction] = flow;
      efforts[direction] = { seconds: transfer.seconds, sentBytes: transfer.bytes, where };
      if (signal.aborted) break;
    }
  } finally {
    (await hops)?.close();
  }
  const leastSeconds = Math.min(...Object.values(flows).map(leastDelayOf));
  const idleRoundTripSeconds = leastSeconds < Infinity ? leastSeconds : null;
  return {
    flows,
    check: { target: host, seconds: monotonicSeconds() - startSeconds, idleRoundTripSeconds, ...efforts },
  };
}
