import type { Warning } from '../../../common/warning.js';
import type { ProbeFlow } from '../../../probes/flow.js';
import type { ReadOptions } from '../../format.js';
import type { ReflectorPacket } from '../../stamp-codec.js';
import type { Capture, PacketSink } from '../capture.js';
import { Forwarding } from '../forwarding/forwarding.js';
import { Allowance } from '../limits.js';
import { ICMP, ICMP_V6, ONLY_POINT, UDP, type Packet } from '../packet/packet.js';
import { sightEveryWay, SIGHTERS } from '../protocols/every-way.js';
import { isRtcp, isRtpOrRtcp, mayBeRtp, sightRtp } from '../protocols/rtp.js';
import { provenOf, type SequencedKind, type Sighting } from '../protocols/sighting.js';
import { mayBeStamp, readReflection } from '../protocols/stamp.js';
import { mayBeOfTestTool } from '../protocols/test-tools.js';
import { FirstPackets } from '../rtp/first-packets.js';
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

const LEAST_TAKE_SECONDS = 0.2;
/** After a flow has been silent for this long, another program may have its ports. */
const DECISION_SECONDS = 10;

const RECENT_SLOT_BITS = 8;
const recentSlotOf = (ssrc: number): number => Math.imul(ssrc, 0x9e3779b1) >>> (32 - RECENT_SLOT_BITS);

type SequencedFlow = Flow<RtpStream | TimedStream>;

const flowsOf = (conversation: Conversation | undefined, ssrc = 0): readonly Flow[] =>
  conversation?.flows?.get(ssrc) ?? [];

function flowOfKind(conversation: Conversation, { kind, ssrc }: Sighting): Flow | undefined {
  for (const flow of flowsOf(conversation, ssrc)) if (flow.kind === kind) return flow;
  return undefined;
}

/** Finds the probes among a single capture's packets, by their contents and whatever their ports. */
export class ProbeFinder implements PacketSink {
  private readonly allowance: Allowance;
  private readonly flows: FlowList;
  private readonly conversations = new Conversations();
  private readonly firstPackets = new FirstPackets((packet, first) => this.addRtp(packet, first));
  private readonly rtcp = new RtcpRouter();
  private readonly replies = new StampReplyRouter();
  private readonly handovers = new Handovers();
  private readonly forwarding: Forwarding;
  /** A short cut, by SSRC, past the tables that find a stream. */
  private readonly recentStreams = new Array<Flow | undefined>(2 ** RECENT_SLOT_BITS).fill(undefined);
  private udpPackets = 0;
  private lastTakeSeconds = NaN;

  constructor(
    fileName: string,
    private readonly options: ReadOptions,
  ) {
    this.allowance = new Allowance(fileName);
    this.flows = new FlowList(options.flowId, this.allowance);
    this.forwarding = new Forwarding(fileName);
  }

  packet(packet: Packet): void {
    if (packet.point !== ONLY_POINT) this.forwarding.packet(packet);
    if (packet.protocol === UDP) this.addDatagram(packet);
    else if (packet.protocol === ICMP || packet.protocol === ICMP_V6) this.addEcho(packet);
  }

  /** Hands over the probes whose fate is settled, by flow. */
  take(moment: Moment, capture: Capture): ProbeFlow[] {
    // A pipe may bring one packet at a time, and going through every flow for each would cost the most.
    if (!moment.isFinal && Math.abs(moment.seconds - this.lastTakeSeconds) < LEAST_TAKE_SECONDS) return [];
    this.lastTakeSeconds = moment.seconds;
    const flowsBefore = this.flows.length;
    const asSeen = this.flows.take(moment, capture.resolutionSeconds, (route) =>
      capture.warningsAbout(route),
    );
    if (!moment.isFinal && this.flows.length < flowsBefore) {
      this.conversations.sweep();
      for (const index of [this.rtcp, this.replies, this.handovers]) index.forgetEnded();
    }
    const flows = this.forwarding.take(moment, capture.resolutionSeconds, asSeen);
    return flows.filter(({ id }) => (this.options.flowId ?? id) === id);
  }

  get hasFlows(): boolean {
    return this.flows.length > 0;
  }

  /** Of flows that are left out, or are read less well than they might be. */
  get warnings(): Warning[] {
    return [...this.flows.warnings.values(), ...this.forwarding.warnings];
  }

  /** What would make probes of the UDP packets in a capture that has none. */
  get advice(): string {
    const { reportPackets } = this.rtcp;
    return reportPackets > this.udpPackets / 10
      ? `${reportPackets} are RTCP reports, which need the RTP packets in the same capture`
      : 'none of a known probe format, but any UDP flow can be read from a capture at each end';
  }

  private addDatagram(packet: Packet): void {
    this.udpPackets++;
    const isRtpLike = isRtpOrRtcp(packet);
    if (isRtpLike && this.offerAsRtp(packet)) return;
    const isStampLike = mayBeStamp(packet);
    if (isStampLike || (!isRtpLike && mayBeOfTestTool(packet))) this.addOther(packet, isStampLike);
  }

  private offerAsRtp(packet: Packet): boolean {
    if (isRtcp(packet)) this.rtcp.add(packet);
    if (!mayBeRtp(packet)) return false;
    const ssrc = packet.int32(8);
    const flow = this.recentStreams[recentSlotOf(ssrc)];
    if (flow !== undefined && flow.ssrc === ssrc && !flow.hasEnded && flow.route.carries(packet, false)) {
      return this.extendRtp(flow, packet, sightRtp(packet));
    }
    const sighting = this.firstPackets.admit(packet);
    return sighting !== undefined && this.addRtp(packet, sighting);
  }

  private extendRtp(flow: Flow, packet: Packet, sighting: Sighting): true {
    this.handovers.note(flow, sighting);
    return this.extend(flow, packet, sighting);
  }

  /** Returns whether the packet belongs to a flow. One route may carry many streams. */
  private addRtp(packet: Packet, sighting: Sighting): boolean {
    const conversation = this.conversations.of(packet);
    const flow = flowOfKind(conversation, sighting);
    if (!flow) return this.consider(conversation, packet, [sighting]);
    this.recentStreams[recentSlotOf(flow.ssrc)] = flow;
    return this.extendRtp(flow, packet, sighting);
  }

  /** One packet can look like several protocols, so a route's is decided once, and holds while its flow goes on. */
  private addOther(packet: Packet, isStampLike: boolean): void {
    const known = this.conversations.find(packet);
    const decided = known?.decided;
    const isDecided =
      decided !== undefined &&
      !decided.hasEnded &&
      Math.abs(packet.seconds - decided.lastSeconds) < DECISION_SECONDS;
    const reply =
      isStampLike && (!isDecided || decided.kind === 'stamp') ? readReflection(packet) : undefined;
    if (reply && this.addReply(packet, reply)) return;
    const ways = isDecided ? [SIGHTERS[decided.kind as SequencedKind](packet)] : sightEveryWay(packet);
    const fitting = ways.filter(
      (way): way is Sighting => way !== undefined && way.kind !== 'rtp' && !(reply && way.kind === 'stamp'),
    );
    if (fitting.length === 0) return;
    const conversation = known ?? this.conversations.of(packet);
    const [likeliest] = fitting;
    const flow = flowOfKind(conversation, likeliest);
    if (flow) this.extend((conversation.decided = flow), packet, likeliest);
    else this.consider(conversation, packet, fitting);
  }

  private extend(flow: Flow, packet: Packet, sighting: Sighting): true {
    if (flow.holesBefore !== packet.holesBefore) sighting.followsAbsence = true;
    flow.holesBefore = packet.holesBefore;
    flow.lastSeconds = sighting.seconds;
    (flow as SequencedFlow).stream?.add(sighting);
    return true;
  }

  /** Opens a flow if one of the ways to read the packet proves it, and returns whether it did. */
  private consider(conversation: Conversation, packet: Packet, ways: Sighting[]): boolean {
    const proven = provenOf(conversation.held, ways);
    if (proven) this.open(conversation, proven, packet, [proven]);
    else for (const sighting of ways) this.conversations.hold(conversation, sighting);
    return proven !== undefined;
  }

  /** Starts the flow that `sample` belongs to, from the packets held so far and then `latest`. */
  private open(conversation: Conversation, sample: Sighting, packet: Packet, latest: Sighting[] = []): void {
    const { allowance, options } = this;
    const { route, held } = conversation;
    const opening = [...held.filter((sighting) => sighting.isOfStream(sample)), ...latest];
    conversation.held = held.filter((sighting) => !sighting.isOfStream(sample));
    const resumed = flowOfKind(conversation, sample);
    if (resumed)
      return opening.forEach((sighting) => this.extend((conversation.decided = resumed), packet, sighting));
    const { originSeconds, holesBefore } = packet;
    const flow = this.flows.add(sample.kind, route, sample.ssrc, () => {
      if (sample.kind === 'rtp')
        return new RtpStream(opening[0], originSeconds, allowance, options.rtpClockRateHz);
      return new (sample.kind === 'stamp' ? StampStream : TimedStream)(opening[0], originSeconds, allowance);
    });
    for (const sighting of opening) flow.stream?.add(sighting);
    Object.assign(flow, {
      lastSeconds: sample.seconds,
      lastSeq: sample.seq,
      spellSeconds: opening[0].seconds,
      holesBefore,
    });
    if (sample.kind === 'rtp') this.handovers.register(flow);
    else conversation.decided = flow;
    (conversation.flows ??= new FlowIndex()).add(flow.ssrc, flow);
    if (flow.stream instanceof RtpStream) this.rtcp.register(flow as Flow<RtpStream>);
    if (flow.stream instanceof StampStream) this.replies.register(flow as Flow<StampStream>);
  }

  /** Returns whether the reply found its probe. */
  private addReply(packet: Packet, reply: ReflectorPacket): boolean {
    const asked = this.conversations.oppositeOf(packet);
    if (this.replies.add(reply, packet, flowsOf(asked))) return true;
    // A reply that quotes a probe proves the flow at once.
    const probe = asked?.held.find((sighting) => isQuotedBy(reply, sighting));
    if (asked && probe) this.open(asked, probe, packet);
    return probe !== undefined;
  }

  private addEcho(packet: Packet): void {
    const conversation = packet.isEchoReply
      ? this.conversations.oppositeOf(packet)
      : this.conversations.of(packet);
    if (!conversation) return;
    let flow = flowsOf(conversation).at(0) as Flow<EchoStream> | undefined;
    if (!flow) {
      if (packet.isEchoReply) return;
      flow = this.flows.add(
        'ping',
        conversation.route,
        0,
        () => new EchoStream(packet.originSeconds, this.allowance),
      );
      (conversation.flows ??= new FlowIndex()).add(0, flow);
    }
    flow.lastSeconds = packet.seconds;
    if (packet.isEchoReply) flow.stream?.addReply(packet);
    else flow.stream?.addRequest(packet);
  }
}

function isQuotedBy({ senderSeq, senderSent }: ReflectorPacket, probe: Sighting): boolean {
  const isSameTime =
    probe.senderWhole === senderSent?.wholeSeconds && probe.senderFraction === senderSent.fractionSeconds;
  return probe.kind === 'stamp' && probe.seq === senderSeq && isSameTime;
}
