import { InputError } from '../../../common/errors.js';
import type { Warning } from '../../../common/warning.js';
import type { Container, FrameSink } from './frame.js';
import { isPcap, PcapReader } from './pcap.js';
import { isPcapng, PcapngReader } from './pcapng.js';

/** So many bytes tell whether a file is a capture. */
export const SIGNATURE_BYTES = 12;

/** Whether these first bytes are those of a capture. */
export const isCapture = (head: Buffer): boolean => isPcap(head) || isPcapng(head);

/** One file of either format, told by its first bytes. */
export class CaptureFile {
  container: Container | undefined;
  private head = Buffer.alloc(0);

  constructor(
    private readonly fileName: string,
    private readonly sink: FrameSink,
  ) {}

  write(chunk: Buffer): void {
    if (this.container) return this.container.write(chunk);
    const head = Buffer.concat([this.head, chunk]);
    if (head.length < SIGNATURE_BYTES) this.head = head;
    else this.open(head);
  }

  end(): Warning[] {
    return (this.container ?? this.open(this.head)).end();
  }

  private open(head: Buffer): Container {
    if (isPcap(head)) this.container = new PcapReader(this.fileName, this.sink);
    else if (isPcapng(head)) this.container = new PcapngReader(this.fileName, this.sink);
    else throw new InputError(`${this.fileName}: byte 0: this is not the header of a pcap or pcapng capture`);
    this.container.write(head);
    return this.container;
  }
}
