import { EventEmitter, once } from 'node:events';
import { causeOf } from '../../common/errors.js';
import type { Faults } from '../faults.js';
import { withoutSecrets } from './broker-url.js';
import type { Dialer } from './dialer.js';
import { pause } from './pause.js';
import type { Session } from './session.js';
import { STREAM_KINDS, Streams } from './streams.js';

export type { NatsAccess } from './dialer.js';

const RECONNECT_PAUSE_MS = 500;
/** A stream that nobody reads can vanish unnoticed for this long. */
const CHECK_STREAMS_EVERY_MS = 3000;

/** A shard's tie to its broker: it connects again after an outage, and keeps the streams in being. */
export class Broker extends EventEmitter<{ session: [session: Session] }> {
  readonly streams = new Streams();
  private readonly closing = new AbortController();
  private readonly name: string;

  constructor(
    private readonly dialer: Dialer,
    private latest: Session,
    url: string,
    private readonly faults: Faults,
  ) {
    super();
    this.name = withoutSecrets(url);
  }

  get isConnected(): boolean {
    return !this.latest.connection.isClosed();
  }

  /** Throws during an outage. */
  get session(): Session {
    if (!this.isConnected) throw new Error('it cannot be reached');
    return this.latest;
  }

  /** Throws if a stream cannot be used. From then on, a failure is a fault and is ridden out. */
  async start(): Promise<void> {
    for (const kind of STREAM_KINDS) await this.streams.ensure(this.session, kind);
    void this.stayConnected();
    void this.keepStreams();
  }

  /** For subscriptions, which end with their connection. */
  eachSession(listener: (session: Session) => void): void {
    this.on('session', listener);
    if (this.isConnected) listener(this.latest);
  }

  /** Tells of a failure, unless an outage explains it: that is told of once, for all. */
  raise(key: string, cause: string): void {
    if (this.isConnected) this.faults.raise('fleet', `${this.name}: ${cause}`, key);
  }

  /** Ends the failure that was raised under `key`, if there is one. */
  clear(key: string, news: string): void {
    this.faults.clear('fleet', `${this.name}: ${news}`, key);
  }

  async close(): Promise<void> {
    this.closing.abort();
    await this.latest.connection.close();
  }

  private async stayConnected(): Promise<void> {
    const { signal } = this.closing;
    for (;;) {
      if (this.isConnected) await once(this.latest.ended, 'abort');
      if (signal.aborted) return;
      this.faults.raise('fleet', `${this.name}: connection lost; reconnecting`);
      while (!this.isConnected && (await pause(RECONNECT_PAUSE_MS, signal))) {
        try {
          this.latest = await this.dialer.dial();
        } catch (error) {
          this.faults.raise('fleet', `${this.name}: cannot reconnect: ${causeOf(error)}`);
        }
      }
      if (signal.aborted) return this.latest.connection.close();
      this.clear('', 'connected again');
      this.emit('session', this.latest);
    }
  }

  private async keepStreams(): Promise<void> {
    while (await pause(CHECK_STREAMS_EVERY_MS, this.closing.signal)) {
      try {
        await Promise.all(STREAM_KINDS.map(async (kind) => this.streams.ensure(this.session, kind)));
        this.clear('streams', 'the streams can be used again');
      } catch (error) {
        this.raise('streams', `a stream cannot be used: ${causeOf(error)}`);
      }
    }
  }
}
