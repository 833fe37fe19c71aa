import type { Packet } from '../packet/packet.js';
import { Route } from '../packet/route.js';
import { compoundOf } from '../protocols/rtcp-compound.js';
import { readRtcp, type RtcpReport } from '../protocols/rtcp.js';
import { FlowIndex, type Flow } from '../single/flow-list.js';
import type { RtpStream } from './rtp-stream.js';

/** Hands each RTCP report to the streams that it is about. */
export class RtcpRouter {
  /** Packets whose first report has a length that fits, which chance seldom gives. */
  reportPackets = 0;
  private readonly bySsrc = new FlowIndex<number, RtpStream>();
  private readonly byAddresses = new FlowIndex<string, RtpStream>();

  register(flow: Flow<RtpStream>): void {
    this.bySsrc.add(flow.ssrc, flow);
    this.byAddresses.add(`${flow.route.sourceAddress} ${flow.route.destinationAddress}`, flow);
  }

  forgetEnded(): void {
    this.bySsrc.forgetEnded();
    this.byAddresses.forgetEnded();
  }

  add(packet: Packet): void {
    const compound = compoundOf(packet);
    if (compound === 'other') return;
    this.reportPackets++;
    if (this.bySsrc.isEmpty) return;
    const route = new Route(packet);
    if (compound === 'encrypted' || packet.capturedBytes < packet.payloadBytes) {
      for (const { stream } of this.answeredBy(route))
        stream?.unreadReports.add(compound === 'encrypted' ? 'encrypted' : 'cut');
    }
    if (compound === 'encrypted') return;
    const isKnown = (ssrc: number): boolean => this.bySsrc.get(ssrc).length > 0;
    for (const report of readRtcp(packet, isKnown)) {
      // Where the framing cannot show that it is not encrypted, a stream's name must.
      if (compound === 'cut' && !isKnown(report.ssrc)) continue;
      for (const { stream } of this.subjectsOf(report, route)) stream?.addReport(report, packet);
    }
  }

  /** The streams that go the other way, from the port `sourcePort` or else from the one that RTCP is sent to. */
  private answeredBy(route: Route, sourcePort?: number): Flow<RtpStream>[] {
    const streams = this.byAddresses.get(`${route.destinationAddress} ${route.sourceAddress}`);
    return streams.filter(({ route: stream }) =>
      sourcePort === undefined
        ? isPortPair(stream.sourcePort, route.destinationPort)
        : stream.sourcePort === sourcePort,
    );
  }

  private subjectsOf({ type, ssrc }: RtcpReport, route: Route): readonly Flow<RtpStream>[] {
    if (type === 'sender')
      return this.bySsrc.get(ssrc).filter((flow) => flow.route.sourceAddress === route.sourceAddress);
    const named = this.bySsrc.get(ssrc).filter((flow) => isAnswer(route, flow.route));
    if (type !== 'transport') return named;
    // Transport-wide numbers run through all the streams of one route. The SSRC is any of them, or none.
    return this.answeredBy(route, named.at(0)?.route.sourcePort);
  }
}

/** A relay keeps a stream's SSRC, so it takes the addresses to tell which leg a report is about. */
function isAnswer(report: Route, stream: Route): boolean {
  return (
    report.sourceAddress === stream.destinationAddress && report.destinationAddress === stream.sourceAddress
  );
}

/** RTCP uses the stream's port, or the next one. */
const isPortPair = (rtpPort: number, rtcpPort: number): boolean =>
  rtcpPort === rtpPort || rtcpPort === rtpPort + 1;
