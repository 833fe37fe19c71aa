import type { Duplex } from 'node:stream';
import type { WebSocket } from 'ws';
import { faultOf } from '../schema-fault.js';
import { LIMITS } from '../limits.js';
import type { Board, Change } from './board.js';
import { FEED_VERSION, feedRequestSchema, nowSeconds } from './messages.js';
import { Outbox } from './outbox.js';

const MAX_UNANSWERED_HEARTBEATS = 12;

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

/** One WebSocket: what it has subscribed to, what it is owed, and whether it is still there. */
export class FeedClient {
  readonly outbox: Outbox;
  /** Null for all paths. */
  private paths: Set<string> | null = null;
  private unansweredHeartbeats = 0;
  private recentMessages = 0;

  constructor(
    private readonly board: Board,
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
    for (const path of paths ?? this.board.estimates().map(({ path }) => path)) {
      if (this.board.latest(path)) this.outbox.owe(path, 'estimate');
    }
  }

  notice(path: string, change: Change): void {
    if (!this.paths || this.paths.has(path)) this.outbox.owe(path, change);
  }

  beat(): void {
    this.recentMessages = 0;
    if (++this.unansweredHeartbeats > MAX_UNANSWERED_HEARTBEATS) return this.webSocket.terminate();
    this.webSocket.ping();
    this.outbox.offer({ version: FEED_VERSION, type: 'heartbeat', timeSeconds: nowSeconds() });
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
    else if (this.board.latest(request.path)) this.outbox.oweHistory(request.path);
    else this.outbox.offer({ version: FEED_VERSION, type: 'history', path: request.path, points: [] });
  }
}
