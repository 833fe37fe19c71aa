import type { Warning } from '../../../common/warning.js';
import type { Tunnel } from '../tunnels/tunnel.js';
import { Content } from './content.js';

/** Packets that cannot be read are worth a warning from this share of all. */
const NOTABLE_SHARE = 0.01;

/** "$" stands for a plural's "s". */
const PHRASES: Record<keyof typeof Content, string> = {
  udp: 'UDP packet$',
  echo: 'ICMP echo packet$',
  tcp: 'TCP packet$',
  esp: 'ESP packet$',
  otherIcmp: 'ICMP packet$ other than echo',
  laterFragment: 'later IP fragment$',
  otherIp: 'packet$ of other IP protocols',
  cutShort: 'packet$ cut off within the headers',
  corrupt: 'frame$ with a bad checksum',
  encryptedWifi:
    'encrypted 802.11 frame$ (decrypt with airdecap-ng, or capture on a station or the access point)',
  notIp: 'non-IP packet$',
  unknownLink: 'packet$ of link type #, which queuescope does not read',
};

const counted = (count: number, phrase: string): string =>
  `${count} ${phrase.replace('$', count === 1 ? '' : 's')}`;

/** What a capture's frames turned out to hold, and the words for it. */
export class Census {
  /** By `Content`. */
  readonly counts = new Float64Array(Object.keys(Content).length);
  readonly byTunnel = new Map<Tunnel, number>();
  unknownLinkType = -1;
  /** 802.11 frames in a file that calls them Ethernet. */
  mislabelledFrames = 0;
  /** A-MSDUs whose later packets the snap length cut off, and tunnelled packets whose inner headers it did. */
  cutAggregates = 0;
  cutTunnels = 0;
  /** Datagrams cut off before the end of a probe's number and time. */
  cutPayloads = 0;
  /** The length of the last frame that was cut too short. */
  snapBytes = 0;

  /** "10 TCP packets, 1 non-IP packet". With `udpRemark`, which says why no UDP packet was a probe, it advises. */
  describe(udpRemark?: string): string {
    const remarks: Partial<Record<string, string>> = { udp: udpRemark && (this.snapAdvice ?? udpRemark) };
    const parts = (Object.keys(PHRASES) as (keyof typeof Content)[])
      .filter((name) => this.counts[Content[name]] > 0)
      .map((name) => {
        const phrase = counted(
          this.counts[Content[name]],
          PHRASES[name].replace('#', String(this.unknownLinkType)),
        );
        return remarks[name] ? `${phrase} (${remarks[name]})` : phrase;
      });
    const tunnels = [...this.byTunnel].map(([tunnel, count]) =>
      tunnel.hides
        ? `; ${count} are ${tunnel.name}, which is encrypted: capture inside the tunnel, or at both of its ends`
        : `; ${count} came in ${tunnel.name}`,
    );
    return (parts.join(', ') || 'no packets') + tunnels.join('');
  }

  warnings(fileName: string): Warning[] {
    const warnings: Warning[] = [];
    const least = NOTABLE_SHARE * this.counts.reduce((total, count) => total + count);
    const cut = this.counts[Content.cutShort] + this.cutTunnels;
    if (cut > least && this.snapBytes > 0) {
      const message = `${fileName}: the snap length of ${this.snapBytes} bytes cut off the headers of ${counted(cut, 'packet$')}; capture again with -s 256.`;
      warnings.push({ code: 'short-snap-length', message });
    }
    if (this.cutAggregates > 0) {
      const message = `${fileName}: the snap length hides part of ${counted(this.cutAggregates, 'A-MSDU frame$')}, and any probes there count as lost; capture Wi-Fi with -s 0.`;
      warnings.push({ code: 'short-snap-length', message });
    }
    if (this.mislabelledFrames > 0) {
      const message = `${fileName} marks ${counted(this.mislabelledFrames, 'frame$')} of 802.11 as Ethernet, as pktmon does; they were read as 802.11.`;
      warnings.push({ code: 'wifi-as-ethernet', message });
    }
    if ([...this.byTunnel.keys()].some(({ isMirror }) => isMirror)) {
      const message = `${fileName} holds a switch's mirrored packets, so its delays and losses include those on the way to the collector.`;
      warnings.push({ code: 'mirrored', message });
    }
    return warnings;
  }

  private get snapAdvice(): string | undefined {
    return this.cutPayloads > this.counts[Content.udp] / 2
      ? `the snap length of ${this.snapBytes} bytes cut off their numbers and times; capture again with -s 256`
      : undefined;
  }
}
