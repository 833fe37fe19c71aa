import type { Frame } from '../container/frame.js';
import { openTunnels } from '../tunnels/open-tunnels.js';
import { tunnelRowsOf } from '../tunnels/tunnels.js';
import { Census } from './census.js';
import { Content } from './content.js';
import { Fragments } from './fragments.js';
import { NOT_IP } from './framing.js';
import { readIp } from './ip.js';
import { ETHERNET, ETHERNET_LINK_TYPE, LINKS, RADIO_LINKS, type Link } from './link.js';
import { ONLY_POINT, type Packet } from './packet.js';
import { IP_AT, readPlainFrame } from './plain-frame.js';
import { BARE_WIFI, readWifi, type OnIp, type RadioLink } from './wifi.js';

const MOST_WIRE_BYTES = 2 ** 24;
/** The most that any probe needs for its number and time. */
const PROBE_HEADER_BYTES = 20;

/** Takes packets of one kind. The packet holds only during the call. */
export interface PacketSink {
  packet(packet: Packet): void;
}

/** Finds the packets in frames, through links, tunnels and fragments, and hands each to the sink for its transport. */
export class Dissector {
  readonly census = new Census();
  readonly fragments = new Fragments((packet) => this.deliver(packet, packet.content));
  private linkType = -1;
  private link: Link | undefined = undefined;
  private radio: RadioLink | undefined = undefined;

  constructor(
    private readonly packet: Packet,
    private readonly datagrams: PacketSink,
    private readonly segments: PacketSink | undefined,
  ) {}

  frame(frame: Frame): void {
    const { packet } = this;
    const capturedBytes = frame.end - frame.start;
    const wireBytes = Math.max(Math.min(frame.wireBytes, MOST_WIRE_BYTES), capturedBytes);
    packet.wireBytes = wireBytes;
    packet.uncapturedBytes = wireBytes - capturedBytes;
    packet.point = frame.interfaceId < 0 ? ONLY_POINT : 2 * frame.interfaceId;
    packet.tunnel = packet.fragment = undefined;
    const mayBePlain = frame.linkType === ETHERNET_LINK_TYPE && !frame.isCorrupt && !this.fragments.isWaiting;
    const content = mayBePlain ? readPlainFrame(packet, frame) : Content.notIp;
    if (content === Content.tcp) {
      this.census.counts[content]++;
      this.segments?.packet(packet);
    } else if (content !== Content.udp) {
      this.readLayers(frame, wireBytes);
    } else if (tunnelRowsOf(packet) === 0 && packet.capturedBytes >= PROBE_HEADER_BYTES) {
      this.census.counts[content]++;
      this.datagrams.packet(packet);
    } else {
      this.readOnward(frame, frame.start + IP_AT, frame.end, content);
    }
  }

  private readLayers(frame: Frame, wireBytes: number): void {
    if (frame.linkType !== this.linkType) this.changeLink(frame.linkType);
    const { link } = this;
    const ipAt = !link || frame.isCorrupt ? NOT_IP : link.findIp(frame.view, frame.start, frame.end);
    if (!link || ipAt === NOT_IP) return this.readOtherFrame(frame, wireBytes);
    if (link.pointOf) this.packet.point = link.pointOf(frame);
    this.readPacket(frame, ipAt, frame.end, wireBytes - (link.addedBytes?.(frame) ?? 0));
  }

  private readPacket(frame: Frame, at: number, end: number, wireBytes: number): void {
    const { packet } = this;
    packet.wireBytes = wireBytes;
    packet.tunnel = packet.fragment = undefined;
    this.readOnward(frame, at, end, readIp(packet, frame.view, at, end));
  }

  /** For a packet whose outermost IP header, at `at`, has been read and holds `content`. */
  private readOnward(frame: Frame, at: number, end: number, content: Content): void {
    const { packet, fragments } = this;
    if ((content === Content.udp || content === Content.otherIp) && tunnelRowsOf(packet) !== 0) {
      content = this.readTunnelled(frame, at, end, content);
    }
    this.census.counts[content]++;
    if (
      content === Content.cutShort ||
      (content === Content.udp && packet.capturedBytes < PROBE_HEADER_BYTES)
    ) {
      this.noteCut(frame, content);
    }
    if (fragments.isWaiting || isFragment(packet)) this.reassemble(content);
    else this.deliver(packet, content);
  }

  private deliver(packet: Packet, content: Content): void {
    if (content === Content.tcp) this.segments?.packet(packet);
    else if (isDatagram(content)) this.datagrams.packet(packet);
  }

  private reassemble(content: Content): void {
    const { packet, fragments } = this;
    packet.content = content;
    if (packet.fragment)
      return fragments.add(packet, packet.fragment, content === Content.tcp || isDatagram(content));
    fragments.release(packet.seconds);
    this.deliver(packet, content);
  }

  private readTunnelled(frame: Frame, at: number, end: number, outer: Content): Content {
    const { packet, census } = this;
    const { wireBytes, fragment } = packet;
    const content = openTunnels(packet, outer);
    const { tunnel } = packet;
    if (!tunnel) return content;
    if (content !== Content.cutShort && content !== Content.notIp) {
      census.byTunnel.set(tunnel, (census.byTunnel.get(tunnel) ?? 0) + 1);
      return content;
    }
    // The outer packet is still one that a pair can match.
    if (content === Content.cutShort && packet.uncapturedBytes > 0) {
      census.cutTunnels++;
      census.snapBytes = frame.end - frame.start;
    }
    Object.assign(packet, { wireBytes, fragment, tunnel: undefined });
    return readIp(packet, frame.view, at, end);
  }

  private noteCut(frame: Frame, content: Content): void {
    const { packet, census } = this;
    if (packet.uncapturedBytes === 0) return;
    if (content === Content.udp && packet.capturedBytes < packet.payloadBytes) census.cutPayloads++;
    census.snapBytes = frame.end - frame.start;
  }

  private readonly onIp: OnIp = (frame, at, end, wireBytes) => this.readPacket(frame, at, end, wireBytes);

  private readOtherFrame(frame: Frame, wireBytes: number): void {
    const { census, link } = this;
    const radio = link === ETHERNET ? BARE_WIFI : this.radio;
    if (frame.isCorrupt) return void census.counts[Content.corrupt]++;
    if (!radio) return void census.counts[link ? Content.notIp : Content.unknownLink]++;
    const fault = readWifi(radio, frame, wireBytes, this.onIp);
    if (fault === 'cutAggregate') census.cutAggregates++;
    else if (fault) census.counts[link ? Content.notIp : Content[fault]]++;
    else if (link) census.mislabelledFrames++;
  }

  private changeLink(linkType: number): void {
    this.linkType = linkType;
    this.link = LINKS.get(linkType);
    this.radio = RADIO_LINKS.get(linkType);
    if (!this.link && !this.radio) this.census.unknownLinkType = linkType;
  }
}

const isFragment = (packet: Packet): boolean => packet.fragment !== undefined;
const isDatagram = (content: Content): boolean =>
  content === Content.udp || content === Content.echo || content === Content.esp;
