import { UsageError } from '../../common/errors.js';
import { oneOf, within } from '../../common/limits.js';

/** Fractional Brownian traffic at a first-in, first-out router on the way to the loop. */
export interface BackboneModel {
  capacityBps: number;
  load: number;
  hurst: number;
  /** Over this time, the traffic's standard deviation is half of its mean. */
  scaleSeconds: number;
}

/** Identical users behind one fair-queueing router. */
export interface LoopModel {
  /** `web` users think, download and think again; `ftp` users download for ever. */
  traffic: 'web' | 'ftp';
  sources: number;
  capacityBps: number;
  /** The packet in service included. */
  bufferPackets: number;
  /** Whether the buffer is for all flows, or each has one of that size. */
  buffering: 'shared' | 'individual';
  /** The rate of each server's and each user's own link. */
  accessBps: number;
  /** Propagation only. */
  roundTripSeconds: number;
  packetBytes: number;
  maxWindowPackets: number;
  /** The grain of TCP's timer. The shortest timeout is two ticks. */
  tickSeconds: number;
  downloadPackets: number;
  /** The standard deviation over the mean. */
  downloadVariation: number;
  thinkSeconds: number;
  thinkVariation: number;
  backbone: BackboneModel | null;
  /** Whether a rate is that of a whole download, or of consecutive packets within one. */
  rateOver: 'downloads' | 'packets';
  /** The smallest download that counts, or the number of consecutive packets. */
  ratePackets: number;
}

/** Any part of the model; the rest takes the paper's values. */
export type LoopModelOptions = Partial<Omit<LoopModel, 'backbone'>> & { backbone?: Partial<BackboneModel> };

/** The most users that a model may have, or that the search for a plan tries. */
export const MAX_SOURCES = 200_000;

/** The paper's sections 7 and 6. */
const PAPER_SETTINGS = {
  web: {
    capacityBps: 100e6,
    buffering: 'shared',
    bufferPackets: { shared: 10_000, individual: 10 },
    roundTripSeconds: 0.1,
    packetBytes: 1500,
    maxWindowPackets: 40,
    tickSeconds: 0.5,
    rateOver: 'downloads',
  },
  ftp: {
    capacityBps: 1e6,
    buffering: 'individual',
    bufferPackets: { shared: 150, individual: 5 },
    roundTripSeconds: 0.14,
    packetBytes: 1000,
    maxWindowPackets: 20,
    tickSeconds: 0.1,
    rateOver: 'packets',
  },
} as const;
const PAPER_FTP_SOURCES = 30;

const COUNT = { atLeast: 1, whole: true };
const RATE = { atLeast: 1e3, atMost: 1e11 };
const VARIATION = { atLeast: 0, atMost: 20 };

/**
 * What the shared router can serve: capacity / (8 · packet size).
 *
 * @example
 * packetsPerSecond({ capacityBps: 12e6, packetBytes: 1500 }); // 1000
 */
export const packetsPerSecond = (model: Pick<LoopModel, 'capacityBps' | 'packetBytes'>): number =>
  model.capacityBps / (8 * model.packetBytes);

/** How many web users would fill the link if their downloads took no time. */
export const saturationSources = (model: Omit<LoopModel, 'sources'>): number =>
  (packetsPerSecond(model) * model.thinkSeconds) / model.downloadPackets;

function resolveBackbone(options: Partial<BackboneModel>): BackboneModel {
  const { capacityBps = 80e6, load = 0.9, hurst = 0.7, scaleSeconds = 0.01 } = options;
  return {
    capacityBps: within('backbone capacity', capacityBps, RATE),
    load: within('backbone load', load, { above: 0, atMost: 1 }),
    hurst: within('hurst', hurst, { atLeast: 0.5, atMost: 0.95 }),
    scaleSeconds: within('backbone scale', scaleSeconds, { atLeast: 1e-4, atMost: 1 }),
  };
}

function resolveWithoutSources(options: LoopModelOptions): Omit<LoopModel, 'sources'> {
  const traffic = oneOf('traffic', options.traffic ?? 'web', ['web', 'ftp']);
  const paper = PAPER_SETTINGS[traffic];
  const buffering = oneOf('buffering', options.buffering ?? paper.buffering, ['shared', 'individual']);
  const rateOver = oneOf('rate over', options.rateOver ?? paper.rateOver, ['downloads', 'packets']);
  if (traffic === 'ftp' && rateOver === 'downloads')
    throw new UsageError('an ftp download never ends, so its rate can only be taken over packets');
  const {
    capacityBps = paper.capacityBps,
    bufferPackets = paper.bufferPackets[buffering],
    roundTripSeconds = paper.roundTripSeconds,
    packetBytes = paper.packetBytes,
    maxWindowPackets = paper.maxWindowPackets,
    tickSeconds = paper.tickSeconds,
    ratePackets = rateOver === 'packets' ? 20 : 1,
  } = options;
  return {
    traffic,
    capacityBps: within('capacity', capacityBps, RATE),
    bufferPackets: within('buffer', bufferPackets, COUNT),
    buffering,
    accessBps: within('access rate', options.accessBps ?? 10e6, RATE),
    roundTripSeconds: within('round trip', roundTripSeconds, { above: 0, atMost: 10 }),
    packetBytes: within('packet size', packetBytes, { atLeast: 40, atMost: 65_535 }),
    maxWindowPackets: within('window', maxWindowPackets, { ...COUNT, atMost: 10_000 }),
    tickSeconds: within('tick', tickSeconds, { atLeast: 0.001, atMost: 10 }),
    downloadPackets: within('download', options.downloadPackets ?? 50, { atLeast: 1, atMost: 1e6 }),
    downloadVariation: within('download variation', options.downloadVariation ?? 1, VARIATION),
    thinkSeconds: within('think time', options.thinkSeconds ?? 30, { above: 0, atMost: 86_400 }),
    thinkVariation: within('think variation', options.thinkVariation ?? 1, VARIATION),
    backbone: options.backbone ? resolveBackbone(options.backbone) : null,
    rateOver,
    ratePackets: within('rate packets', ratePackets, COUNT),
  };
}

/** Fills in the paper's setting. Unless `sources` is given, there are as many web users as would offer `load`. */
export function resolveModel(options: LoopModelOptions, load = 1): LoopModel {
  const model = resolveWithoutSources(options);
  const usual = model.traffic === 'ftp' ? PAPER_FTP_SOURCES : Math.round(load * saturationSources(model));
  const sources = options.sources ?? Math.max(1, usual);
  return { ...model, sources: within('sources', sources, { ...COUNT, atMost: MAX_SOURCES }) };
}
