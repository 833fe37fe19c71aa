import type { Warning } from '../../common/warning.js';
import { CaptureFile } from './container/capture-file.js';
import type { Frame, FrameSink } from './container/frame.js';
import { Selection } from './container/selection.js';
import { FirstSightings } from './forwarding/first-sightings.js';
import { Dissector, type PacketSink } from './packet/dissector.js';
import { Packet } from './packet/packet.js';
import type { Route } from './packet/route.js';
import { Timeline } from './timeline.js';

export type { PacketSink };

/** One capture, in one file or several: it hands each packet to the sink for its transport, and counts them all. */
export class Capture implements FrameSink {
  private readonly packet = new Packet();
  readonly timeline = new Timeline(this.packet);
  private readonly dissector: Dissector;
  private file: CaptureFile | undefined;
  private tickSeconds = 0;
  /** By message, since a file may be read more than once. */
  private readonly warnings = new Map<string, Warning>();

  /** `datagrams` takes UDP, ICMP echo and ESP, and `segments` takes TCP. */
  constructor(
    readonly fileName: string,
    datagrams: PacketSink,
    segments?: PacketSink,
  ) {
    this.dissector = new Dissector(this.packet, datagrams, segments && new FirstSightings(segments));
  }

  /** Every record so far. */
  get packets(): number {
    return this.timeline.records;
  }

  /** The whole second that all other times count from. */
  get originSeconds(): number {
    return this.packet.originSeconds;
  }

  get format(): string {
    return this.file?.container?.name ?? 'pcap';
  }

  /** The time of the last record. Unlike the timeline's latest, it gets over a clock that was set back. */
  get nowSeconds(): number {
    return this.packet.seconds;
  }

  /** A microsecond file may hold coarser times than it could, so only a coarser step is worth stating. */
  get resolutionSeconds(): number {
    const tickSeconds = Math.max(this.tickSeconds, this.file?.container?.tickSeconds ?? 0);
    return tickSeconds > 1e-6 ? tickSeconds : 0;
  }

  /** What is written from now on is another file, of which only the records in `ranges` count, if it is given. */
  startFile(name: string, ranges?: [number, number][]): CaptureFile {
    this.endFile();
    this.timeline.startPart();
    return (this.file = new CaptureFile(name, ranges ? new Selection(ranges, this) : this));
  }

  write(chunk: Buffer): void {
    (this.file ?? this.startFile(this.fileName)).write(chunk);
  }

  warn(warning: Warning): void {
    this.warnings.set(warning.message, warning);
  }

  /** Call it before the sinks are asked for their last probes. */
  end(): Warning[] {
    const { fileName, timeline, dissector } = this;
    if (!this.file) this.startFile(fileName);
    this.endFile();
    dissector.fragments.release(Infinity);
    if (timeline.untimedRecords > 0) {
      const message = `${fileName} has no timestamp for ${timeline.untimedRecords} of its packets, so they give no delays.`;
      this.warn({ code: 'no-timestamps', message });
    }
    if (timeline.holes.length > 0) {
      const seconds = timeline.holes.reduce((total, hole) => total + hole.endSeconds - hole.startSeconds, 0);
      const message = `${fileName}: ${Number(seconds.toPrecision(3))} s are missing between its parts, as when a file is left out. Packets of that time are not counted.`;
      this.warn({ code: 'part-missing', message });
    }
    return [...this.warnings.values(), ...dissector.census.warnings(fileName)];
  }

  /** What the capture noticed about the packets of one route. */
  warningsAbout(route: Route): Warning[] {
    return this.dissector.fragments.warningsAbout(route);
  }

  startSection(): void {
    this.timeline.startSection();
  }

  frame(frame: Frame): void {
    this.timeline.note(frame);
    this.dissector.frame(frame);
  }

  /** "10 TCP packets, 1 non-IP packet". `udpRemark` says why no UDP packet was a probe. */
  describeContents(udpRemark?: string): string {
    return this.dissector.census.describe(udpRemark);
  }

  private endFile(): void {
    for (const warning of this.file?.end() ?? []) this.warn(warning);
    this.tickSeconds = this.resolutionSeconds;
  }
}
