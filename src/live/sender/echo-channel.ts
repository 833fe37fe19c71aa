import { UNTIMED } from '../../probes/batch.js';
import { monotonicSeconds } from '../clock.js';
import { openPinger } from '../echo/open-pinger.js';
import type { Pinger } from '../echo/pinger.js';
import { Channel } from './channel.js';
import { Ledger } from './ledger.js';
import type { Settings } from './settings.js';

/** ICMP echoes to one host. A probe's receive time is that of its reply, back here. */
export class EchoChannel extends Channel {
  protected readonly transport: Pinger;
  private nextTag = 0;

  constructor(settings: Settings, address: string) {
    super(settings, new Ledger('icmp'), address);
    this.transport = openPinger(address);
  }

  send(firstSeq: number, payloadSizes: readonly number[], isQuery: boolean): number {
    return payloadSizes.map((payloadBytes, i) => this.sendEcho(firstSeq + i, payloadBytes, isQuery))[0];
  }

  private sendEcho(seq: number, payloadBytes: number, isQuery: boolean): number {
    const tag = this.nextTag++;
    const request = { address: this.address, payloadBytes };
    const { atSeconds: sentSeconds, isStalled } = this.transport.send(request, (answer) => {
      if (answer.kind !== 'reply') {
        const news = answer.kind === 'expired' ? 'its TTL ran out' : 'it cannot be reached';
        this.transport.sendFailure = `${answer.from} says that ${news}`;
        return;
      }
      this.receive({
        senderSeq: seq >>> 0,
        tag,
        counter: seq >>> 0,
        receivedSeconds: answer.roundTripSeconds === null ? UNTIMED : sentSeconds + answer.roundTripSeconds,
        isStalled: false,
        isOwn: false,
        readAtSeconds: monotonicSeconds(),
      });
    });
    this.ledger.noteDeparture({ seq, tag, payloadBytes, sentSeconds, isStalled, isQuery });
    return sentSeconds;
  }
}
