import type { Warning } from '../../common/warning.js';
import type { ProbeFlow } from '../../probes/flow.js';
import type { ReadOptions, Trace } from '../format.js';
import { Capture } from './capture.js';
import { FlowIds } from './flow-ids.js';
import { Allowance } from './limits.js';
import { unsplittableWarning } from './offload.js';
import type { Packet } from './packet/packet.js';
import { associate } from './pair/associate.js';
import { sortByDirection } from './pair/direction.js';
import { PacketStore } from './pair/packet-store.js';
import { flowOfPassage } from './pair/passage-flow.js';
import { Passage, type End } from './pair/passage.js';
import { SegmentSample } from './pair/segment-sample.js';
import { overlap } from './parts/time-order.js';
import { transferTracker, transfersBetween } from './tcp/pair/transfers-between.js';
import type { Tracker } from './tcp/tracker.js';

/** One part of a rotated capture follows another sooner than this, whereas two clocks seldom differ by just so much. */
const LONGEST_ROTATION_SECONDS = 10;
const LEAST_SHARED_SHARE = 0.1;

/** One capture of a pair, with what is kept of its packets. */
export interface Side extends Omit<End, 'legs'> {
  segments: SegmentSample;
  /** None if the user asked for a flow other than TCP. */
  tracker: Tracker | undefined;
}

/** A side to write a capture's bytes to. */
export function openSide(fileName: string, options: ReadOptions): Side {
  const store = new PacketStore(fileName);
  const segments = new SegmentSample();
  const tracker = transferTracker(fileName, options);
  const capture = new Capture(
    fileName,
    { packet: (packet: Packet) => void (packet.isEchoReply || store.packet(packet)) },
    {
      packet(segment: Packet) {
        segments.add(segment);
        tracker?.packet(segment);
      },
    },
  );
  return { store, segments, tracker, capture };
}

function spanOf({ capture: { originSeconds, timeline } }: Side): {
  startSeconds: number;
  endSeconds: number;
} {
  return {
    startSeconds: originSeconds + timeline.earliestSeconds,
    endSeconds: originSeconds + timeline.latestSeconds,
  };
}

/** Matches the datagrams, echo requests and TCP segments of a sender's capture with a receiver's, once both have been written. */
export class CapturePair {
  private readonly warnings: Warning[];
  private readonly passages: Passage[];
  private readonly allowance: Allowance;

  constructor(
    private readonly sender: Side,
    private readonly receiver: Side,
    private readonly options: ReadOptions,
  ) {
    this.warnings = [...sender.capture.end(), ...receiver.capture.end()];
    this.allowance = new Allowance(sender.capture.fileName);
    const partners = [...associate(sender.store, receiver.store)].sort(([a], [b]) => a.first - b.first);
    this.allowance.checkFlows(partners.length);
    this.passages = partners.map(
      ([leg, legs]) => new Passage({ ...sender, legs: [leg] }, { ...receiver, legs }),
    );
  }

  /** Whether the two are no pair but parts of one capture: one follows the other in time, and they share no packet. */
  get isOneCapture(): boolean {
    const [a, b] = [spanOf(this.sender), spanOf(this.receiver)];
    const pauseSeconds = Math.max(a.startSeconds - b.endSeconds, b.startSeconds - a.endSeconds);
    if (!Number.isFinite(pauseSeconds) || overlap(a, b)) return false;
    if (this.sender.segments.isSharedWith(this.receiver.segments)) return false;
    let [shared, all] = [0, 0];
    for (const { sent, arrived, matched, isMatchCertain } of this.passages) {
      if (isMatchCertain || pauseSeconds > LONGEST_ROTATION_SECONDS) shared += matched.length;
      all += Math.min(sent.length, arrived.length);
    }
    return shared <= LEAST_SHARED_SHARE * all;
  }

  end(): Trace {
    const [sender, receiver] = [this.sender.capture, this.receiver.capture];
    const flows = [...this.flows(), ...this.transfers()];
    const both = `${sender.describeContents()} at the sender and ${receiver.describeContents()} at the receiver`;
    const hasShared =
      flows.length > 0 ||
      this.options.flowId !== undefined ||
      this.passages.some((passage) => passage.isUncountable);
    return {
      format: sender.format,
      packets: sender.packets + receiver.packets,
      flows,
      contents: hasShared ? both : `${both}, with no UDP packet or ping in both`,
      warnings: this.warnings,
    };
  }

  private transfers(): ProbeFlow[] {
    const { sender, receiver } = this;
    if (!sender.tracker || !receiver.tracker) return [];
    this.warnings.push(...sender.tracker.warnings, ...receiver.tracker.warnings);
    const resolutionSeconds = Math.max(sender.capture.resolutionSeconds, receiver.capture.resolutionSeconds);
    return transfersBetween(sender.tracker, receiver.tracker, resolutionSeconds);
  }

  private flows(): ProbeFlow[] {
    const { sender, receiver, options } = this;
    const { forward, backward, seemsSwapped } = sortByDirection(this.passages);
    const ids = new FlowIds();
    const flowsOf = (passages: Passage[]): ProbeFlow[] =>
      passages.flatMap((passage) => {
        const [{ kind, route }] = passage.from.legs;
        const id = ids.claim(FlowIds.stem(kind.name, route, kind.ssrc));
        if ((options.flowId ?? id) !== id) return [];
        if (passage.isUncountable) this.warnings.push(unsplittableWarning(id));
        return passage.isUncountable ? [] : [flowOfPassage(passage, id, this.allowance)];
      });
    const swapped = {
      code: 'captures-swapped',
      message: `This flow goes from ${receiver.capture.fileName} to ${sender.capture.fileName}, and was read that way round.`,
    };
    const returning = (flow: ProbeFlow): ProbeFlow => ({ ...flow, warnings: [swapped, ...flow.warnings] });
    return [...flowsOf(forward), ...(seemsSwapped ? flowsOf(backward).map(returning) : [])];
  }
}
