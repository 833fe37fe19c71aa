import { isIP } from 'node:net';
import { resolveHost } from '../endpoint.js';
import type { Ledger, Reply } from './ledger.js';
import type { Settings } from './settings.js';

/** What a channel sends on: a socket, or a pinger. */
interface Transport {
  readonly hasKernelTimes: boolean;
  sendFailure: string | null;
  close(): void;
}

/** The way to one far end, which enters all that leaves and returns in its ledger. */
export abstract class Channel {
  /** When the last reply was read; null before the first. */
  heardAtSeconds: number | null = null;
  /** Packets that came in and answered nothing. */
  strays = 0;
  protected abstract readonly transport: Transport;
  private isResolving = false;

  protected constructor(
    protected readonly settings: Settings,
    readonly ledger: Ledger,
    public address: string,
  ) {}

  /** Sends a packet for each size, back to back and numbered from `firstSeq`. Returns the first send time. */
  abstract send(firstSeq: number, payloadSizes: readonly number[], isQuery: boolean): number;

  /** Whether this end's times are the kernel's. */
  get hasKernelTimes(): boolean {
    return this.transport.hasKernelTimes;
  }

  /** Why sending last failed, if it has since the last reply. */
  get sendFailure(): string | null {
    return this.transport.sendFailure;
  }

  /** Follows a name that has moved. It does not wait, since a lookup can hang during an outage. */
  resolveAgain(): void {
    if (this.isResolving) return;
    this.isResolving = true;
    void resolveHost(this.settings.target.host, isIP(this.address))
      .catch(() => this.address)
      .then((address) => {
        this.address = address;
        this.isResolving = false;
      });
  }

  close(): void {
    this.transport.close();
  }

  /** Null stands for a packet that is no reply. */
  protected receive(reply: Reply | null): void {
    if (reply && this.ledger.noteReply(reply)) {
      this.heardAtSeconds = reply.readAtSeconds;
      this.transport.sendFailure = null;
    } else {
      this.strays++;
    }
  }
}
