import type { Duplex } from 'node:stream';
import type { WebSocket } from 'ws';
import { causeOf } from '../../common/errors.js';
import { wallClockSeconds } from '../clock.js';
import type { Engine } from '../engine.js';
import { LIMITS } from '../limits.js';
import { faultOf } from '../../common/schema-fault.js';
import type { Board, Change } from './board.js';
import { FEED_VERSION, feedRequestSchema } from './messages.js';
import { Outbox } from './outbox.js';

const MAX_UNANSWERED_HEARTBEATS = 12;

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

interface Host extends Pick<Engine, 'recentPoints'> {
  onSubscribed: () => void;
}

/** One WebSocket: what it has subscribed to, what it is owed, and whether it is still there. */
export class FeedClient {
  readonly outbox: Outbox;
  /** Null for all paths. */
  paths: Set<string> | null = null;
  private unansweredHeartbeats = 0;
  private recentMessages = 0;

  constructor(
    private readonly board: Board,
    private readonly host: Host,
    readonly webSocket: WebSocket,
    socket: Duplex,
  ) {
    this.outbox = new Outbox(board, socket, (json) => webSocket.send(json, { binary: false }));
    // ws closes the connection itself, with the code that says what was wrong.
    webSocket.on('error', () => undefined);
    webSocket.on('ping', () => this.isWithinRate());
    webSocket.on('pong', () => {
      if (this.isWithinRate() && !socket.writableNeedDrain) this.unansweredHeartbeats = 0;
    });
    socket.on('drain', () => (this.unansweredHeartbeats = 0));
    webSocket.on('message', (data: Buffer) => this.isWithinRate() && this.answer(data.toString()));
  }

  subscribe(paths: string[] | null): void {
    this.paths = paths && new Set(paths);
    this.outbox.forgetChanges();
    for (const path of paths ?? this.board.summaries().map(({ name }) => name)) this.outbox.oweLatest(path);
    this.host.onSubscribed();
  }

  notice(path: string, change: Change): void {
    if (!this.paths || this.paths.has(path)) this.outbox.owe(path, change);
  }

  beat(): void {
    this.recentMessages = 0;
    if (++this.unansweredHeartbeats > MAX_UNANSWERED_HEARTBEATS) return this.webSocket.terminate();
    this.webSocket.ping();
    this.outbox.offer({ version: FEED_VERSION, type: 'heartbeat', timeSeconds: wallClockSeconds() });
  }

  private isWithinRate(): boolean {
    if (++this.recentMessages <= LIMITS.feedMessagesPerHeartbeat) return true;
    this.webSocket.terminate();
    return false;
  }

  private answer(text: string): void {
    const { data: request, error } = feedRequestSchema.safeParse(parseJson(text));
    if (!request) this.outbox.offer({ version: FEED_VERSION, type: 'error', message: faultOf(error) });
    else if (request.type === 'subscribe') this.subscribe(request.paths);
    else if (this.board.summary(request.path)) void this.sendHistory(request.path);
    else this.outbox.offer({ version: FEED_VERSION, type: 'history', path: request.path, points: [] });
  }

  private async sendHistory(path: string): Promise<void> {
    try {
      this.outbox.oweHistory(path, await this.host.recentPoints(path));
    } catch (error) {
      this.outbox.offer({ version: FEED_VERSION, type: 'error', message: `${path}: ${causeOf(error)}` });
    }
  }
}
