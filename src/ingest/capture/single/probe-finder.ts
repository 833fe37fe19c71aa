import type { Warning } from '../../../common/warning.js';
import type { ProbeFlow } from '../../../probes/flow.js';
import type { ReadOptions } from '../../format.js';
import type { Capture, PacketSink } from '../capture.js';
import { Forwarding } from '../forwarding/forwarding.js';
import { ICMP, ICMP_V6, ONLY_POINT, UDP, type Packet } from '../packet/packet.js';
import { sightEveryWay, SIGHTERS } from '../protocols/every-way.js';
import { isRtcp, isRtpOrRtcp, mayBeRtp, sightRtp } from '../protocols/rtp.js';
import type { SequencedKind, Sighting } from '../protocols/sighting.js';
import { mayBeStamp, readReflection } from '../protocols/stamp.js';
import { mayBeOfTestTool } from '../protocols/test-tools.js';
import { FirstPackets } from '../rtp/first-packets.js';
import type { Conversation } from './conversations.js';
import type { Flow } from './flow-list.js';
import { flowOfKind, FlowRegistry } from './flow-registry.js';
import type { Moment } from './stream.js';

const LEAST_TAKE_SECONDS = 0.2;
/** After a flow has been silent for this long, another program may have its ports. */
const DECISION_SECONDS = 10;
const RECENT_SLOT_BITS = 8;

const recentSlotOf = (ssrc: number): number => Math.imul(ssrc, 0x9e3779b1) >>> (32 - RECENT_SLOT_BITS);

function decidedFlowOf(conversation: Conversation | undefined, seconds: number): Flow | undefined {
  const flow = conversation?.decided;
  return flow && !flow.hasEnded && Math.abs(seconds - flow.lastSeconds) < DECISION_SECONDS ? flow : undefined;
}

/** Finds the probes among a single capture's packets, by their contents and whatever their ports. */
export class ProbeFinder implements PacketSink {
  private readonly registry: FlowRegistry;
  private readonly forwarding: Forwarding;
  private readonly firstPackets = new FirstPackets((packet, first) => this.addRtp(packet, first));
  /** A short cut, by SSRC, past the tables that find a stream. */
  private readonly recentStreams = new Array<Flow | undefined>(2 ** RECENT_SLOT_BITS).fill(undefined);
  private udpPackets = 0;
  private lastTakeSeconds = NaN;

  constructor(
    fileName: string,
    private readonly options: ReadOptions,
  ) {
    this.registry = new FlowRegistry(fileName, options);
    this.forwarding = new Forwarding(fileName);
  }

  packet(packet: Packet): void {
    if (packet.point !== ONLY_POINT) this.forwarding.packet(packet);
    if (packet.protocol === UDP) this.addDatagram(packet);
    else if (packet.protocol === ICMP || packet.protocol === ICMP_V6) this.registry.addEcho(packet);
  }

  /** Hands over the probes whose fate is settled, by flow. */
  take(moment: Moment, capture: Capture): ProbeFlow[] {
    // A pipe may bring one packet at a time, and going through every flow for each would cost the most.
    if (!moment.isFinal && Math.abs(moment.seconds - this.lastTakeSeconds) < LEAST_TAKE_SECONDS) return [];
    this.lastTakeSeconds = moment.seconds;
    const flows = this.forwarding.take(
      moment,
      capture.resolutionSeconds,
      this.registry.take(moment, capture),
    );
    return flows.filter(({ id }) => (this.options.flowId ?? id) === id);
  }

  /** Whether there is a flow that would be chosen before any TCP transfer. */
  get hasAmpleFlow(): boolean {
    return this.registry.hasAmpleFlow;
  }

  /** Of the flows that are left out. */
  get warnings(): Warning[] {
    return [...this.registry.warnings, ...this.forwarding.warnings];
  }

  /** What would make probes of the UDP packets in a capture that has none. */
  get advice(): string | undefined {
    const { reportPackets } = this.registry.rtcp;
    if (this.warnings.length > 0) return undefined;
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

  /** Returns whether the packet belongs to a flow. */
  private offerAsRtp(packet: Packet): boolean {
    if (isRtcp(packet)) this.registry.rtcp.add(packet);
    if (!mayBeRtp(packet)) return false;
    const ssrc = packet.int32(8);
    const flow = this.recentStreams[recentSlotOf(ssrc)];
    if (flow !== undefined && flow.ssrc === ssrc && !flow.hasEnded && flow.route.carries(packet, false)) {
      this.registry.extend(flow, packet, sightRtp(packet));
      return true;
    }
    const sighting = this.firstPackets.admit(packet);
    return sighting !== undefined && this.addRtp(packet, sighting);
  }

  /** One route may carry many streams. */
  private addRtp(packet: Packet, sighting: Sighting): boolean {
    const { registry } = this;
    const conversation = registry.conversations.of(packet);
    const flow = flowOfKind(conversation, sighting);
    if (!flow) return registry.consider(conversation, packet, [sighting]);
    this.recentStreams[recentSlotOf(flow.ssrc)] = flow;
    registry.extend(flow, packet, sighting);
    return true;
  }

  /** One packet can look like several protocols, so a route's is decided once, and holds while its flow goes on. */
  private addOther(packet: Packet, isStampLike: boolean): void {
    const { registry } = this;
    const decided = decidedFlowOf(registry.conversations.find(packet), packet.seconds);
    const reply = isStampLike && (decided?.kind ?? 'stamp') === 'stamp' ? readReflection(packet) : undefined;
    if (reply && (registry.addReply(packet, reply) || decided)) return;
    if (!decided) {
      const isPossible = ({ kind }: Sighting): boolean => kind !== 'rtp' && !(reply && kind === 'stamp');
      return this.addUndecided(packet, sightEveryWay(packet).filter(isPossible));
    }
    const sighting = SIGHTERS[decided.kind as SequencedKind](packet);
    if (sighting?.ssrc === decided.ssrc) registry.extend(decided, packet, sighting);
    // MGEN numbers several flows on one route.
    else if (sighting) this.addUndecided(packet, [sighting]);
  }

  private addUndecided(packet: Packet, ways: Sighting[]): void {
    if (ways.length === 0) return;
    const conversation = this.registry.conversations.of(packet);
    const flow = flowOfKind(conversation, ways[0]);
    if (!flow) return void this.registry.consider(conversation, packet, ways);
    conversation.decided = flow;
    this.registry.extend(flow, packet, ways[0]);
  }
}
