import type { Warning } from '../../../common/warning.js';
import type { ProbeFlow } from '../../../probes/flow.js';
import type { ReadOptions } from '../../format.js';
import type { ReflectorPacket } from '../../stamp-codec.js';
import type { Capture } from '../capture.js';
import { Allowance } from '../limits.js';
import type { Packet } from '../packet/packet.js';
import { provenOf, type Sighting } from '../protocols/sighting.js';
import { Handovers } from '../rtp/handovers.js';
import { RtcpRouter } from '../rtp/rtcp-router.js';
import { RtpStream } from '../rtp/rtp-stream.js';
import { Conversations, type Conversation } from './conversations.js';
import { EchoStream } from './echo-stream.js';
import { FlowIndex, FlowList, type Flow } from './flow-list.js';
import { StampReplyRouter } from './stamp-reply-router.js';
import { StampStream } from './stamp-stream.js';
import type { Moment } from './stream.js';
import { TimedStream } from './timed-stream.js';

/** A flow with this many arrivals is chosen before any TCP transfer, which a few stray pings are not. */
const AMPLE_ARRIVALS = 200;

const flowsOf = (conversation: Conversation | undefined, ssrc = 0): readonly Flow[] =>
  conversation?.flows?.get(ssrc) ?? [];

/** The conversation's flow that a packet, read in this way, belongs to. */
export function flowOfKind(conversation: Conversation, { kind, ssrc }: Sighting): Flow | undefined {
  for (const flow of flowsOf(conversation, ssrc)) if (flow.kind === kind) return flow;
  return undefined;
}

function isQuotedBy({ senderSeq, senderSent }: ReflectorPacket, probe: Sighting): boolean {
  const isSameTime =
    probe.senderWhole === senderSent?.wholeSeconds && probe.senderFraction === senderSent.fractionSeconds;
  return probe.kind === 'stamp' && probe.seq === senderSeq && isSameTime;
}

/** Opens a single capture's flows once they are proven, and hands each its packets, replies and reports. */
export class FlowRegistry {
  readonly conversations = new Conversations();
  readonly rtcp = new RtcpRouter();
  hasAmpleFlow = false;
  private readonly allowance: Allowance;
  private readonly flows: FlowList;
  private readonly replies = new StampReplyRouter();
  private readonly handovers = new Handovers();

  constructor(
    fileName: string,
    private readonly options: ReadOptions,
  ) {
    this.allowance = new Allowance(fileName);
    this.flows = new FlowList(options.flowId, this.allowance);
  }

  /** Of the flows that are left out. */
  get warnings(): Warning[] {
    return [...this.flows.warnings.values()];
  }

  /** Hands over the probes whose fate is settled, and forgets the flows that have ended. */
  take(moment: Moment, capture: Capture): ProbeFlow[] {
    const flowsBefore = this.flows.length;
    const taken = this.flows.take(moment, capture.resolutionSeconds, (route) => capture.warningsAbout(route));
    if (!moment.isFinal && this.flows.length < flowsBefore) {
      this.conversations.sweep();
      for (const index of [this.rtcp, this.replies, this.handovers]) index.forgetEnded();
    }
    return taken;
  }

  extend(flow: Flow, packet: Packet, sighting: Sighting): void {
    if (flow.kind === 'rtp') this.handovers.note(flow, sighting);
    if (flow.holesBefore !== packet.holesBefore) sighting.followsAbsence = true;
    flow.holesBefore = packet.holesBefore;
    flow.lastSeconds = sighting.seconds;
    this.hasAmpleFlow ||= ++flow.arrivals >= AMPLE_ARRIVALS;
    (flow as Flow<RtpStream | TimedStream>).stream?.add(sighting);
  }

  /** Opens a flow if one of the ways to read the packet proves it, and returns whether it did. */
  consider(conversation: Conversation, packet: Packet, ways: Sighting[]): boolean {
    const proven = provenOf(conversation.held, ways);
    if (proven) this.open(conversation, proven, packet, [proven]);
    else for (const sighting of ways) this.conversations.hold(conversation, sighting);
    return proven !== undefined;
  }

  /** Returns whether the reply found its probe. */
  addReply(packet: Packet, reply: ReflectorPacket): boolean {
    const asked = this.conversations.oppositeOf(packet);
    if (this.replies.add(reply, packet, flowsOf(asked))) return true;
    // A reply that quotes a probe proves the flow at once.
    const probe = asked?.held.find((sighting) => isQuotedBy(reply, sighting));
    if (asked && probe) this.open(asked, probe, packet);
    return probe !== undefined;
  }

  addEcho(packet: Packet): void {
    const { conversations, allowance } = this;
    const conversation = packet.isEchoReply ? conversations.oppositeOf(packet) : conversations.of(packet);
    if (!conversation) return;
    let flow = flowsOf(conversation).at(0) as Flow<EchoStream> | undefined;
    if (!flow) {
      if (packet.isEchoReply) return;
      flow = this.flows.add(
        'ping',
        conversation.route,
        0,
        () => new EchoStream(packet.originSeconds, allowance),
      );
      (conversation.flows ??= new FlowIndex()).add(0, flow);
    }
    flow.lastSeconds = packet.seconds;
    if (!packet.isEchoReply) return flow.stream?.addRequest(packet);
    this.hasAmpleFlow ||= ++flow.arrivals >= AMPLE_ARRIVALS;
    flow.stream?.addReply(packet);
  }

  /** Starts or resumes the flow that `sample` belongs to, from the packets held so far and then `latest`. */
  private open(conversation: Conversation, sample: Sighting, packet: Packet, latest: Sighting[] = []): void {
    const { held } = conversation;
    const opening = [...held.filter((sighting) => sighting.isOfStream(sample)), ...latest];
    conversation.held = held.filter((sighting) => !sighting.isOfStream(sample));
    const resumed = flowOfKind(conversation, sample);
    const flow = resumed ?? this.addFlow(conversation, opening[0], packet);
    if (sample.kind !== 'rtp') conversation.decided = flow;
    for (const sighting of opening) this.extend(flow, packet, sighting);
    // Only now, since replies that came early need their probes.
    if (!resumed && flow.stream instanceof StampStream) this.replies.register(flow as Flow<StampStream>);
  }

  private addFlow(conversation: Conversation, first: Sighting, { originSeconds, holesBefore }: Packet): Flow {
    const { allowance, options } = this;
    const flow = this.flows.add(first.kind, conversation.route, first.ssrc, () => {
      if (first.kind === 'rtp') return new RtpStream(first, originSeconds, allowance, options.rtpClockRateHz);
      return new (first.kind === 'stamp' ? StampStream : TimedStream)(first, originSeconds, allowance);
    });
    [flow.lastSeq, flow.spellSeconds, flow.holesBefore] = [first.seq, first.seconds, holesBefore];
    (conversation.flows ??= new FlowIndex()).add(flow.ssrc, flow);
    if (first.kind === 'rtp') this.handovers.register(flow);
    if (flow.stream instanceof RtpStream) this.rtcp.register(flow as Flow<RtpStream>);
    return flow;
  }
}
