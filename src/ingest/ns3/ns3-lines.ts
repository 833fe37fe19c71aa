/** One event of an IP packet in an ns-3 ASCII trace. */
export interface Ns3Event {
  /** `+` queued, `-` dequeued, `t` transmitted, `r` received, `d` dropped. */
  event: string;
  time: string;
  node: number;
  flowId: string;
  kind: 'udp' | 'tcp';
  /** Tells the packet from its neighbours in the flow. It wraps at 65,536. */
  packetNumber: number;
  bytes: number;
}

/** The start of an event's line: its kind, its time in seconds, and the node if the line names one. */
export const EVENT = /^ *([-+trd]) (\d[\d.e+-]*) (?:\/NodeList\/(\d+)\/\S+ |(?=ns3::))/m;
const IPV4 =
  /ns3::Ipv4Header \([^[]{0,80}? id (\d+) protocol \d+ offset (?:\(bytes\) )?(\d+) flags \[[^\]]{0,20}\] length: (\d+) (\S+) > ([^\s)]+)\)/;
const IPV6 = /ns3::Ipv6Header \([^>]{0,120}?Payload Length (\d+) [^>]{0,60}?\) ?([\da-f:]+) > ([\da-f:]+)/;
const PORTS = /^\)? ns3::(Udp|Tcp)Header \((?:length: \d+ )?(\d+) > (\d+)/;
const SEQ_HEADER = /ns3::SeqTs\w*Header \([^s]{0,20}(?:size=\d+\) AND \()?\(?seq=(\d+)/;
const IPV6_HEADER_BYTES = 40;
/** DSDV, RIP, RIPng, AODV and OLSR. */
const ROUTING_PORTS = new Set(['269', '520', '521', '654', '698']);

/** The event, or in a few words what else the line is about; undefined if it is not an event at all. */
export function parseNs3Line(line: string): Ns3Event | string | undefined {
  const start = EVENT.exec(line);
  if (!start) return undefined;
  const [, event, time, node] = start;
  if (node === undefined) return 'packets of a single device (trace all of them to one stream)';
  if (line.includes('WifiMacHeader')) return 'Wi-Fi frames (trace with EnableAsciiIpv4All instead)';

  const ipv4 = IPV4.exec(line);
  const ip = ipv4 ?? IPV6.exec(line);
  if (!ip) return 'packets that are not IP';
  if (ipv4 && ipv4[2] !== '0') return 'later fragments';
  const ports = PORTS.exec(line.slice(ip.index + ip[0].length));
  if (!ports) return 'IP packets other than UDP and TCP';
  const [, protocol, sourcePort, destinationPort] = ports;
  if (ROUTING_PORTS.has(destinationPort)) return 'routing packets';
  const packetNumber = ipv4?.[1] ?? SEQ_HEADER.exec(line)?.[1];
  if (packetNumber === undefined) return 'IPv6 packets with no sequence number (send them with UdpClient)';

  const [source, destination] = ipv4 ? [ipv4[4], ipv4[5]] : [`[${ip[2]}]`, `[${ip[3]}]`];
  const linkBytes = line.includes('EthernetHeader') ? 18 : line.includes('PppHeader') ? 2 : 0;
  return {
    event,
    time,
    node: Number(node),
    flowId: `${source}:${sourcePort}-${destination}:${destinationPort}`,
    kind: protocol === 'Udp' ? 'udp' : 'tcp',
    packetNumber: Number(packetNumber) % 65_536,
    bytes: linkBytes + (ipv4 ? Number(ipv4[3]) : IPV6_HEADER_BYTES + Number(ip[1])),
  };
}
