import type { Warning } from '../../common/warning.js';
import {
  concatBatches,
  inSendingOrder,
  isLost,
  LOST,
  sliceBatch,
  ZERO_TIME_BASE,
  type ProbeBatch,
  type TimeBase,
} from '../../probes/batch.js';
import { ProbeBuilder } from '../../probes/builder.js';
import { PLAIN_TRAITS, type ProbeFlow, type ProbeTraits } from '../../probes/flow.js';

/** In place of a receive time: no news yet. */
export const PENDING = -Infinity;

/** Of probes whose replies are timed by the sender. */
export const ROUND_TRIP_TRAITS: Partial<ProbeTraits> = {
  delay: 'round-trip',
  lossDirection: 'mixed',
  clocks: 'shared',
};

/** What a reader knows of a flow when it opens it. */
export interface FlowDetails {
  id: string;
  kind: string;
  route?: string;
  traits?: Partial<ProbeTraits>;
}

/** A flow that is being read: probes are added in sending order, and their fates follow in any order. */
export class OpenFlow {
  readonly id: string;
  readonly kind: string;
  private readonly route: string | undefined;
  readonly traits: ProbeTraits;
  readonly base: TimeBase = { ...ZERO_TIME_BASE };
  readonly warnings: Warning[] = [];
  duplicates = 0;
  /** Set by the reader: the fate of probes from this index on may still change, so `drain` keeps them. */
  settledCount: () => number = () => this.count;
  private held = new ProbeBuilder();
  private drained = 0;

  constructor(
    { id, kind, route, traits }: FlowDetails,
    private readonly onAdd: () => void,
  ) {
    this.id = id;
    this.kind = kind;
    this.route = route;
    this.traits = { ...PLAIN_TRAITS, ...traits };
  }

  /** Probes added so far, which is the next one's index. Indices stay valid across `drain`. */
  get count(): number {
    return this.drained + this.held.length;
  }

  /** The index of the oldest probe that `drain` has not taken. */
  get firstHeld(): number {
    return this.drained;
  }

  add(seq: number, sentSeconds: number, receivedSeconds: number, bytes: number): number {
    this.onAdd();
    return this.drained + this.held.add(seq, sentSeconds, receivedSeconds, bytes);
  }

  sentAt(index: number): number {
    return this.held.sentAt(index - this.drained);
  }

  receivedAt(index: number): number {
    return this.held.receivedAt(index - this.drained);
  }

  /** The first arrival counts, even after a drop, which may have hit a copy; any other is a duplicate. */
  arrive(index: number, receivedSeconds: number): void {
    if (index < this.drained) return;
    const known = this.receivedAt(index);
    if (known === PENDING || isLost(known)) this.held.setReceived(index - this.drained, receivedSeconds);
    else this.duplicates++;
  }

  drop(index: number): void {
    if (index >= this.drained && this.receivedAt(index) === PENDING) this.overwrite(index, LOST);
  }

  overwrite(index: number, receivedSeconds: number): void {
    if (index >= this.drained) this.held.setReceived(index - this.drained, receivedSeconds);
  }

  /** The probes that are held, to read or correct in place. */
  view(): ProbeBatch {
    return { ...this.held.view(), ...this.base };
  }

  drain(): ProbeFlow | undefined {
    const length = this.settledCount() - this.drained;
    if (length <= 0) return undefined;
    const all = this.view();
    this.drained += length;
    this.held = new ProbeBuilder();
    for (let i = length; i < all.length; i++) {
      this.held.add(all.seq[i], all.sentSeconds[i], all.receivedSeconds[i], all.bytes[i]);
    }
    return this.release(concatBatches([sliceBatch(all, 0, length)]));
  }

  end(): ProbeFlow {
    return this.release(this.view());
  }

  private release(batch: ProbeBatch): ProbeFlow {
    const settled = batch.receivedSeconds.includes(PENDING)
      ? filterInPlace(batch, (index) => batch.receivedSeconds[index] !== PENDING)
      : batch;
    const { id, kind, route, duplicates } = this;
    this.duplicates = 0;
    return {
      id,
      kind,
      ...(route && { route }),
      probes: inSendingOrder(settled),
      duplicates,
      inFlight: batch.length - settled.length,
      traits: { ...this.traits },
      warnings: this.warnings.splice(0),
    };
  }
}

/** Moves the probes to keep to the front. `keeps` is told how many it has kept, which now lie there. */
export function filterInPlace(
  batch: ProbeBatch,
  keeps: (index: number, kept: number) => boolean,
): ProbeBatch {
  const { seq, sentSeconds, receivedSeconds, bytes } = batch;
  let kept = 0;
  for (let i = 0; i < batch.length; i++) {
    if (!keeps(i, kept)) continue;
    if (kept < i) {
      seq[kept] = seq[i];
      sentSeconds[kept] = sentSeconds[i];
      receivedSeconds[kept] = receivedSeconds[i];
      bytes[kept] = bytes[i];
    }
    kept++;
  }
  return sliceBatch(batch, 0, kept);
}
