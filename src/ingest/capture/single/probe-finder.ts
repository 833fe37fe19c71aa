import type { ProbeFlow } from '../../../probes/flow.js';
import type { ReadOptions } from '../../format.js';
import type { ReflectorPacket } from '../../stamp-codec.js';
import type { PacketSink } from '../capture.js';
import { Allowance } from '../limits.js';
import { ICMP, ICMP_V6, UDP, type Packet } from '../packet/packet.js';
import { isRtcp, isRtpOrRtcp, mayBeRtp } from '../protocols/rtp.js';
import { endsRun, type Sighting } from '../protocols/sighting.js';
import { mayBeStamp, readReflection, sightStamp } from '../protocols/stamp.js';
import { sightIperf2, sightIperf3, sightMgen, sightNs3 } from '../protocols/test-tools.js';
import { FirstPackets } from '../rtp/first-packets.js';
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

type SequencedFlow = Flow<RtpStream | TimedStream>;

const flowsOf = (conversation: Conversation | undefined, ssrc = 0): readonly Flow[] =>
  conversation?.flows?.get(ssrc) ?? [];

/** Finds the probes among a single capture's packets, by their contents and whatever their ports. */
export class ProbeFinder implements PacketSink {
  private readonly allowance: Allowance;
  private readonly flows: FlowList;
  private readonly conversations = new Conversations();
  private readonly firstPackets = new FirstPackets((packet, first) => this.addSighting(packet, first));
  private readonly rtcp = new RtcpRouter();
  private readonly replies = new StampReplyRouter();
  private udpPackets = 0;
  private lastTakeSeconds = NaN;

  constructor(
    fileName: string,
    private readonly options: ReadOptions,
  ) {
    this.allowance = new Allowance(fileName);
    this.flows = new FlowList(options.flowId, this.allowance);
  }

  packet(packet: Packet): void {
    if (packet.protocol === UDP) this.addDatagram(packet);
    else if (packet.protocol === ICMP || packet.protocol === ICMP_V6) this.addEcho(packet);
  }

  private addDatagram(packet: Packet): void {
    this.udpPackets++;
    const isTaken = isRtpOrRtcp(packet) ? this.offerAsRtp(packet) : this.offerAsTestTools(packet);
    if (!isTaken && mayBeStamp(packet)) this.addStamp(packet);
  }

  take(moment: Moment, resolutionSeconds: number): ProbeFlow[] {
    // A pipe may bring one packet at a time, and going through every flow for each would cost the most.
    if (!moment.isFinal && Math.abs(moment.seconds - this.lastTakeSeconds) < LEAST_TAKE_SECONDS) return [];
    this.lastTakeSeconds = moment.seconds;
    const flowsBefore = this.flows.length;
    const taken = this.flows.take(moment, resolutionSeconds);
    if (!moment.isFinal && this.flows.length < flowsBefore) {
      this.conversations.sweep();
      this.rtcp.forgetEnded();
      this.replies.forgetEnded();
    }
    return taken;
  }

  /** What would make probes of the UDP packets in a capture that has none. */
  get advice(): string {
    const { reportPackets } = this.rtcp;
    return reportPackets > this.udpPackets / 10
      ? `${reportPackets} are RTCP reports, which need the RTP packets in the same capture`
      : 'none of a known probe format, but any UDP flow can be read from a capture at each end';
  }

  private offerAsRtp(packet: Packet): boolean {
    if (isRtcp(packet)) this.rtcp.add(packet);
    return mayBeRtp(packet) && this.offer(packet, this.firstPackets.admit(packet));
  }

  /** One packet can look like several protocols, so each is tried until a known flow takes it. */
  private offerAsTestTools(packet: Packet): boolean {
    return (
      this.offer(packet, sightIperf3(packet)) ||
      this.offer(packet, sightIperf2(packet)) ||
      this.offer(packet, sightMgen(packet)) ||
      this.offer(packet, sightNs3(packet))
    );
  }

  /** Returns whether the packet belongs to a flow. */
  private offer(packet: Packet, sighting: Sighting | undefined): boolean {
    return sighting !== undefined && this.addSighting(packet, sighting);
  }

  private addSighting(packet: Packet, sighting: Sighting): boolean {
    const conversation = this.conversations.of(packet);
    for (const flow of flowsOf(conversation, sighting.ssrc) as readonly SequencedFlow[]) {
      if (flow.kind !== sighting.kind) continue;
      flow.lastSeconds = sighting.seconds;
      flow.stream?.add(sighting);
      return true;
    }
    const isProven = endsRun(conversation.held, sighting);
    if (isProven) this.open(conversation, sighting, packet.originSeconds, [sighting]);
    else this.conversations.hold(conversation, sighting);
    return isProven;
  }

  /** Starts the flow that `sample` belongs to, from the packets held so far and then `latest`. */
  private open(
    conversation: Conversation,
    sample: Sighting,
    originSeconds: number,
    latest: Sighting[] = [],
  ): void {
    const { allowance, options } = this;
    const { route, held } = conversation;
    const opening = [...held.filter((sighting) => sighting.isOfStream(sample)), ...latest];
    conversation.held = held.filter((sighting) => !sighting.isOfStream(sample));
    const flow = this.flows.add(sample.kind, route, sample.ssrc, () => {
      if (sample.kind === 'rtp')
        return new RtpStream(opening, originSeconds, allowance, options.rtpClockRateHz);
      return new (sample.kind === 'stamp' ? StampStream : TimedStream)(opening[0], originSeconds, allowance);
    });
    for (const sighting of opening) flow.stream?.add(sighting);
    flow.lastSeconds = sample.seconds;
    (conversation.flows ??= new FlowIndex()).add(flow.ssrc, flow);
    if (flow.stream instanceof RtpStream) this.rtcp.register(flow as Flow<RtpStream>);
    if (flow.stream instanceof StampStream) this.replies.register(flow as Flow<StampStream>);
  }

  private addStamp(packet: Packet): void {
    const reply = readReflection(packet);
    if (!reply) return void this.offer(packet, sightStamp(packet));
    const asked = this.conversations.oppositeOf(packet);
    if (this.replies.add(reply, packet, flowsOf(asked))) return;
    // A reply that quotes a probe proves the flow at once.
    const probe = asked?.held.find((sighting) => isQuotedBy(reply, sighting));
    if (asked && probe) this.open(asked, probe, packet.originSeconds);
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
