import type { IncomingMessage } from 'node:http';
import type { Duplex, Writable } from 'node:stream';
import { WebSocketServer } from 'ws';
import type { Engine } from '../engine.js';
import { UnavailableError } from '../errors.js';
import { LIMITS } from '../limits.js';
import type { Board } from './board.js';
import { FeedClient } from './feed-client.js';
import { Outbox } from './outbox.js';

/** Estimates that are ready within this time share one write to each client. */
const FLUSH_EVERY_MS = 40;
const HEARTBEAT_EVERY_MS = 5000;
const GOING_AWAY = 1001;
const NEWLINE = Buffer.from('\n');

/** Hands the board's changes to WebSocket clients, and to a stream as JSON lines. */
export class Feed {
  private readonly clients = new Set<FeedClient>();
  private readonly lines: Outbox | undefined;
  private readonly timers: NodeJS.Timeout[];
  private readonly server = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    maxPayload: LIMITS.feedMessageBytes,
  });

  constructor(
    private readonly board: Board,
    private readonly engine: Pick<Engine, 'recentPoints' | 'supply'>,
    private readonly maxClients: number,
    lines?: Writable,
  ) {
    this.lines = lines && new Outbox(board, lines, (json) => lines.write(Buffer.concat([json, NEWLINE])));
    board.on('change', (path, change) => {
      this.lines?.owe(path, change);
      for (const client of this.clients) client.notice(path, change);
    });
    for (const { name } of board.summaries()) this.lines?.oweLatest(name);
    this.orderEstimates();
    this.timers = [
      setInterval(() => this.flush(), FLUSH_EVERY_MS),
      setInterval(() => this.clients.forEach((client) => client.beat()), HEARTBEAT_EVERY_MS),
    ];
  }

  get clientCount(): number {
    return this.clients.size;
  }

  /** With no `paths`, the client is subscribed to all. */
  admit(request: IncomingMessage, socket: Duplex, head: Buffer, paths: string[]): void {
    if (this.clients.size >= this.maxClients) {
      throw new UnavailableError(`the feed already has ${this.maxClients} clients (--max-clients)`);
    }
    this.server.handleUpgrade(request, socket, head, (webSocket) => {
      const recentPoints = this.engine.recentPoints.bind(this.engine);
      const host = { recentPoints, onSubscribed: () => this.orderEstimates() };
      const client = new FeedClient(this.board, host, webSocket, socket);
      this.clients.add(client);
      webSocket.on('close', () => {
        this.clients.delete(client);
        this.orderEstimates();
      });
      client.subscribe(paths.length > 0 ? paths : null);
      client.outbox.flush();
    });
  }

  close(): void {
    this.timers.forEach(clearInterval);
    this.flush();
    for (const { webSocket } of this.clients) webSocket.close(GOING_AWAY, 'the daemon is stopping');
  }

  private orderEstimates(): void {
    if (!this.engine.supply) return;
    const wishes = [...this.clients].map(({ paths }) => paths);
    const wantsAll = this.lines !== undefined || wishes.includes(null);
    this.engine.supply(wantsAll ? null : new Set(wishes.flatMap((paths) => [...(paths ?? [])])));
  }

  private flush(): void {
    this.lines?.flush();
    for (const { outbox } of this.clients) outbox.flush();
  }
}
