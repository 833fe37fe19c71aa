import type { Packet } from '../packet/packet.js';
import { Route } from '../packet/route.js';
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
    if (4 * packet.uint16(2) + 4 > packet.payloadBytes) return;
    this.reportPackets++;
    let route: Route | undefined;
    for (const report of readRtcp(packet, (ssrc) => this.bySsrc.get(ssrc).length > 0)) {
      route ??= new Route(packet);
      for (const { stream } of this.subjectsOf(report, route)) stream?.addReport(report, packet);
    }
  }

  private subjectsOf({ type, ssrc }: RtcpReport, route: Route): readonly Flow<RtpStream>[] {
    if (type === 'sender')
      return this.bySsrc.get(ssrc).filter((flow) => flow.route.sourceAddress === route.sourceAddress);
    const named = this.bySsrc.get(ssrc).filter((flow) => isAnswer(route, flow.route));
    if (type !== 'transport') return named;
    // Transport-wide numbers run through all the streams of one route. The SSRC is any of them, or none.
    const streams = this.byAddresses.get(`${route.destinationAddress} ${route.sourceAddress}`);
    const port = named.at(0)?.route.sourcePort;
    return streams.filter(({ route: { sourcePort } }) =>
      port === undefined ? isPortPair(sourcePort, route.destinationPort) : sourcePort === port,
    );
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
