import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import * as http from 'node:http';
import * as https from 'node:https';
import { finished, pipeline } from 'node:stream/promises';
import { monotonicSeconds } from '../clock.js';
import type { Meter } from './meter.js';

const MOST_REDIRECTS = 5;
const HEADERS = { 'user-agent': 'queuescope', 'accept-encoding': 'identity', 'cache-control': 'no-store' };
/** Random, so that nothing on the way can compress it. */
const CHUNK = randomBytes(32 * 1024);
const PIECE = { seconds: 1.5, mostGrowth: 8, shortestSeconds: 0.1 };

function demandSuccess({ statusCode = 0, statusMessage, headers }: http.IncomingMessage): void {
  if (statusCode >= 200 && statusCode < 300) return;
  const place = headers.location ? `, and points to ${JSON.stringify(headers.location)}` : '';
  throw new Error(
    `the server answered ${statusCode} ${http.STATUS_CODES[statusCode] ?? statusMessage}${place}`,
  );
}

/** One HTTP connection that moves data for as long as its meter allows. Aborting it makes its work throw. */
export class Connection {
  private readonly agents = {
    'http:': new http.Agent({ keepAlive: true }),
    'https:': new https.Agent({ keepAlive: true }),
  };

  constructor(
    private url: URL,
    private readonly meter: Meter,
    private readonly signal: AbortSignal,
  ) {}

  /** Fetches the file, and again when it ends. */
  async download(): Promise<void> {
    const { meter } = this;
    while (meter.takeRequest()) {
      for await (const { length } of (await this.get()) as AsyncIterable<Buffer>) {
        meter.spend(length);
        meter.noteArrival(length);
        await meter.pace(length, this.signal);
        if (!meter.hasRoom()) return;
      }
    }
  }

  /**
   * Posts one piece after another. The system takes megabytes before it sends them, so only the server's answer to a
   * piece shows that it has crossed the path.
   */
  async upload(): Promise<void> {
    const { meter } = this;
    let pieceBytes = CHUNK.length;
    while (meter.secondsLeft > PIECE.shortestSeconds && meter.takeRequest()) {
      pieceBytes = Math.min(pieceBytes, meter.bytesLeft);
      meter.spend(pieceBytes);
      const startSeconds = monotonicSeconds();
      await this.post(pieceBytes);
      meter.noteArrival(pieceBytes);
      const growth = Math.min(PIECE.seconds, meter.secondsLeft) / (monotonicSeconds() - startSeconds);
      pieceBytes = Math.max(Math.round(pieceBytes * Math.min(growth, PIECE.mostGrowth)), CHUNK.length);
    }
  }

  close(): void {
    for (const agent of Object.values(this.agents)) agent.destroy();
  }

  private request(method: string, headers: http.OutgoingHttpHeaders = {}): http.ClientRequest {
    const { url, signal } = this;
    const protocol = url.protocol === 'https:' ? 'https:' : 'http:';
    const options = { method, signal, agent: this.agents[protocol], headers: { ...HEADERS, ...headers } };
    const request = (protocol === 'https:' ? https : http).request(url, options);
    request.on(
      'socket',
      (socket) => socket.connecting && socket.once('connect', () => this.meter.noteConnection()),
    );
    // Whoever awaits the request or its response hears of a failure; after that, one is no news.
    return request.on('error', () => {});
  }

  private async get(): Promise<http.IncomingMessage> {
    for (let redirects = 0; ; redirects++) {
      const response = await responseTo(this.request('GET').end());
      const { statusCode = 0, headers } = response;
      if (statusCode < 300 || statusCode >= 400 || !headers.location || redirects === MOST_REDIRECTS) {
        demandSuccess(response);
        return response;
      }
      response.destroy();
      this.url = new URL(headers.location, this.url);
    }
  }

  private async post(pieceBytes: number): Promise<void> {
    const request = this.request('POST', {
      'content-type': 'application/octet-stream',
      'content-length': pieceBytes,
    });
    const answered = responseTo(request).then((response) => {
      demandSuccess(response);
      if (!request.writableEnded) this.meter.canConfirm = false;
      return finished(response.resume());
    });
    // A server that refuses also hangs up, and its answer says more than the broken pipe.
    const written = pipeline(this.chunksOf(pieceBytes), request).catch(async (error: unknown) => {
      await answered;
      throw error;
    });
    await Promise.all([answered, written]);
  }

  private async *chunksOf(bytes: number): AsyncGenerator<Buffer> {
    for (let left = bytes; left > 0; left -= CHUNK.length) {
      const chunk = CHUNK.subarray(0, left);
      await this.meter.pace(chunk.length, this.signal);
      yield chunk;
    }
  }
}

async function responseTo(request: http.ClientRequest): Promise<http.IncomingMessage> {
  return ((await once(request, 'response')) as [http.IncomingMessage])[0];
}
