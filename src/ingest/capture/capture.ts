import { InputError } from '../../common/errors.js';
import type { Warning } from '../../common/warning.js';
import { YEAR_2000_SECONDS } from './clocks.js';
import type { Container, Frame, FrameSink } from './container/frame.js';
import { isPcap, PcapReader } from './container/pcap.js';
import { isPcapng, PcapngReader } from './container/pcapng.js';
import { Content } from './packet/content.js';
import { readIp } from './packet/ip.js';
import { LINKS, NOT_IP, type Link } from './packet/link.js';
import { Packet } from './packet/packet.js';

const SIGNATURE_BYTES = 12;
const MOST_WIRE_BYTES = 2 ** 24;

export interface PacketSink {
  packet(packet: Packet): void;
}

/** One capture of either format: it hands each packet to the sink for its transport, and counts them all. */
export class Capture implements FrameSink {
  packets = 0;
  earliestSeconds = Infinity;
  latestSeconds = -Infinity;
  private container: Container | undefined;
  private head = Buffer.alloc(0);
  private readonly packet = new Packet();
  private readonly counts = new Float64Array(Object.keys(Content).length);
  private untimedPackets = 0;
  private linkType = -1;
  private link: Link | undefined;
  private unknownLinkType = -1;
  /** By `Content`. */
  private readonly sinks: (PacketSink | undefined)[] = Object.values(Content).map(() => undefined);

  constructor(
    readonly fileName: string,
    datagrams: PacketSink,
    segments?: PacketSink,
  ) {
    this.sinks[Content.udp] = datagrams;
    this.sinks[Content.echo] = datagrams;
    this.sinks[Content.tcp] = segments;
  }

  /** The whole second that all other times count from. */
  get originSeconds(): number {
    return this.packet.originSeconds;
  }

  get format(): string {
    return this.container?.name ?? 'pcap';
  }

  /** The time of the last record. Unlike `latestSeconds`, it gets over a clock that was set back. */
  get nowSeconds(): number {
    return this.packet.seconds;
  }

  /** A microsecond file may hold coarser times than it could, so only a coarser step is worth stating. */
  get resolutionSeconds(): number {
    const tickSeconds = this.container?.tickSeconds ?? 0;
    return tickSeconds > 1e-6 ? tickSeconds : 0;
  }

  write(chunk: Buffer): void {
    if (this.container) return this.container.write(chunk);
    const head = Buffer.concat([this.head, chunk]);
    if (head.length < SIGNATURE_BYTES) this.head = head;
    else this.open(head);
  }

  end(): Warning[] {
    const warnings = (this.container ?? this.open(this.head)).end();
    if (this.untimedPackets > 0) {
      const message = `${this.fileName} has no timestamp for ${this.untimedPackets} of its packets, so they give no delays.`;
      warnings.push({ code: 'no-timestamps', message });
    }
    return warnings;
  }

  frame(frame: Frame): void {
    const { packet } = this;
    this.packets++;
    this.noteTime(frame);
    if (frame.linkType !== this.linkType) this.changeLink(frame.linkType);
    const { link } = this;
    if (!link) return void this.counts[Content.unknownLink]++;
    const frameBytes = Math.max(Math.min(frame.wireBytes, MOST_WIRE_BYTES), frame.end - frame.start);
    packet.uncapturedBytes = frameBytes - (frame.end - frame.start);
    const ipAt = link.findIp(frame.view, frame.start, frame.end);
    const content = ipAt === NOT_IP ? Content.notIp : readIp(packet, frame.view, ipAt, frame.end);
    this.counts[content]++;
    const sink = this.sinks[content];
    if (!sink) return;
    packet.wireBytes = link.addedBytes ? frameBytes - link.addedBytes(frame) : frameBytes;
    sink.packet(packet);
  }

  /** "10 TCP packets, 1 non-IP packet". */
  describeContents(udpRemark?: string): string {
    const phrases: [Content, string][] = [
      [Content.udp, udpRemark ? `UDP packet$ (${udpRemark})` : 'UDP packet$'],
      [Content.echo, 'ICMP echo packet$'],
      [Content.tcp, 'TCP packet$'],
      [Content.otherIcmp, 'ICMP packet$ other than echo'],
      [Content.laterFragment, 'later IP fragment$'],
      [Content.otherIp, 'packet$ of other IP protocols'],
      [Content.cutShort, 'packet$ cut off within the headers'],
      [Content.notIp, 'non-IP packet$'],
      [Content.unknownLink, `packet$ of link type ${this.unknownLinkType}, which queuescope does not read`],
    ];
    const parts = phrases
      .map(([content, phrase]) => ({ count: this.counts[content], phrase }))
      .filter(({ count }) => count > 0)
      .map(({ count, phrase }) => `${count} ${phrase.replace('$', count === 1 ? '' : 's')}`);
    return parts.join(', ') || 'no packets';
  }

  private open(head: Buffer): Container {
    if (isPcap(head)) this.container = new PcapReader(this.fileName, this);
    else if (isPcapng(head)) this.container = new PcapngReader(this.fileName, this);
    else throw new InputError(`${this.fileName}: byte 0: this is not the header of a pcap or pcapng capture`);
    this.container.write(head);
    return this.container;
  }

  private noteTime({ wholeSeconds, fractionSeconds }: Frame): void {
    const { packet } = this;
    // Time zero is real in a simulation. Beside calendar times, it stands for "unknown".
    packet.isTimed = wholeSeconds > 0 || (wholeSeconds === 0 && packet.originSeconds < YEAR_2000_SECONDS);
    if (!packet.isTimed) return void this.untimedPackets++;
    if (packet.originSeconds === 0 && this.latestSeconds <= 0) {
      if (this.latestSeconds < 0 || wholeSeconds >= YEAR_2000_SECONDS) this.startClock(wholeSeconds);
    }
    const seconds = wholeSeconds - packet.originSeconds + fractionSeconds;
    packet.seconds = seconds;
    if (seconds < this.earliestSeconds) this.earliestSeconds = seconds;
    if (seconds > this.latestSeconds) this.latestSeconds = seconds;
  }

  private startClock(originSeconds: number): void {
    this.packet.originSeconds = originSeconds;
    this.earliestSeconds = Infinity;
  }

  private changeLink(linkType: number): void {
    this.linkType = linkType;
    this.link = LINKS.get(linkType);
    if (!this.link) this.unknownLinkType = linkType;
  }
}
