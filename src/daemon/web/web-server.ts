import { once } from 'node:events';
import { createServer, STATUS_CODES, IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { causeOf, InputError } from '../../common/errors.js';
import { LIMITS } from '../limits.js';
import type { DaemonSettings } from '../settings.js';
import { Api, json, type Services } from './api.js';
import { loadDashboardFiles, type Content } from './dashboard-files.js';
import { checkHost, checkOrigin, checkToken } from './guard.js';
import { Rejection, rejectionOf } from './rejection.js';

const FEED_ROUTE = '/v1/feed';
const HEADERS_TIMEOUT_MS = 10_000;
/** How long posts that are under way get to finish when the daemon stops. */
const GRACE_MS = 2000;

const SAFE_HEADERS = {
  'cache-control': 'no-store',
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'no-referrer',
  'content-security-policy': "default-src 'self'; img-src data:; base-uri 'none'; frame-ancestors 'none'",
};

function partsOf({ url = '' }: IncomingMessage): { pathname: string; query: URLSearchParams } {
  const [pathname, ...query] = url.split('?');
  return { pathname, query: new URLSearchParams(query.join('?')) };
}

/** Java and `curl --http2` offer to upgrade any request to HTTP/2. Node would not answer those as requests. */
class Request extends IncomingMessage {
  private offersUpgrade = false;

  get upgrade(): boolean {
    return this.offersUpgrade && this.headers.upgrade?.toLowerCase() === 'websocket';
  }

  set upgrade(offered: boolean) {
    this.offersUpgrade = offered;
  }
}

/** Listens, lets in only what the guard passes, and turns every failure into a JSON answer. */
export class WebServer {
  private readonly server: Server;
  private readonly responses = new Set<Promise<void>>();
  private readonly sockets = new Set<Socket>();

  private constructor(
    private readonly api: Api,
    private readonly services: Services,
    private readonly settings: DaemonSettings,
  ) {
    const timeouts = {
      headersTimeout: HEADERS_TIMEOUT_MS,
      keepAliveTimeout: 1000 * LIMITS.postSeconds,
      requestTimeout: 1000 * LIMITS.postSeconds,
      connectionsCheckingInterval: HEADERS_TIMEOUT_MS / 2,
    };
    this.server = createServer({ ...timeouts, IncomingMessage: Request }, (request, response) => {
      const responded = this.respond(request, response).finally(() => this.responses.delete(responded));
      this.responses.add(responded);
    });
    this.server.maxConnections = settings.maxClients + settings.maxPaths + LIMITS.spareConnections;
    this.server.setTimeout(1000 * LIMITS.postSeconds);
    this.server.on('upgrade', (request, socket, head) => this.upgrade(request, socket as Socket, head));
    this.server.on('connection', (socket) => {
      this.sockets.add(socket);
      socket.on('close', () => this.sockets.delete(socket));
    });
  }

  static async listen(services: Services, settings: DaemonSettings): Promise<WebServer> {
    const web = new WebServer(new Api(services, await loadDashboardFiles()), services, settings);
    const { host, port, onNotice } = settings;
    await once(web.server.listen(port, host), 'listening').catch((error: unknown) => {
      throw new InputError(`cannot listen on ${host} port ${port}: ${causeOf(error)}`);
    });
    web.server.on('error', (error) => onNotice(`a connection was not accepted: ${causeOf(error)}`));
    return web;
  }

  get url(): string {
    const { address, family, port } = this.server.address() as AddressInfo;
    return `http://${family === 'IPv6' ? `[${address}]` : address}:${port}`;
  }

  /** Stops listening and finishes the requests under way; `lastWords` then runs while the feed is still open. */
  async close(lastWords: () => Promise<void>): Promise<void> {
    const closed = new Promise((resolve) => this.server.close(resolve));
    const grace = (): Promise<void> => sleep(GRACE_MS, undefined, { ref: false });
    await Promise.race([Promise.all(this.responses), grace()]);
    await lastWords();
    await Promise.race([closed, grace()]);
    for (const socket of this.sockets) socket.destroy();
  }

  private async respond(request: IncomingMessage, response: ServerResponse): Promise<void> {
    let content;
    try {
      content = await this.answer(request, response);
    } catch (error) {
      const { status, message } = this.rejectionOf(error);
      response.statusCode = status;
      if (status === 401) response.setHeader('www-authenticate', 'Bearer');
      content = json({ error: message });
      // Closing on a sender in mid-post would reset the connection before it had read the answer.
      request.resume();
    }
    if (!this.server.listening) response.setHeader('connection', 'close');
    response
      .writeHead(response.statusCode, { ...SAFE_HEADERS, 'content-type': content.type })
      .end(content.body);
  }

  private async answer(request: IncomingMessage, response: ServerResponse): Promise<Content> {
    const { access } = this.settings;
    checkHost(request, access);
    checkOrigin(request, access);
    const { origin } = request.headers;
    if (origin) response.setHeader('access-control-allow-origin', origin);
    if (request.method === 'OPTIONS') {
      response.setHeader('access-control-allow-headers', 'authorization, content-type');
      response.setHeader('access-control-allow-methods', 'GET, POST, DELETE');
      return json({});
    }
    const { pathname, query } = partsOf(request);
    const route = this.api.routeOf(pathname);
    if (!route?.isPublic) checkToken(request, access);
    if (pathname === FEED_ROUTE) throw new Rejection(426, 'the feed is a WebSocket');
    if (!route) throw new Rejection(404, 'there is no such route');
    const answer = route.methods[request.method === 'HEAD' ? 'GET' : (request.method ?? '')];
    if (!answer) {
      const methods = Object.keys(route.methods);
      response.setHeader('allow', methods.join(', '));
      throw new Rejection(405, `this route takes ${methods.join(' or ')}`);
    }
    return answer(request, query);
  }

  private upgrade(request: IncomingMessage, socket: Socket, head: Buffer): void {
    socket.on('error', () => socket.destroy());
    const { pathname, query } = partsOf(request);
    const { access } = this.settings;
    try {
      checkHost(request, access);
      checkOrigin(request, access);
      checkToken(request, access, query.get('token'));
      if (pathname !== FEED_ROUTE) throw new Rejection(404, `only ${FEED_ROUTE} is a WebSocket`);
      this.services.feed.admit(request, socket, head, query.getAll('path'));
    } catch (error) {
      const { status, message } = this.rejectionOf(error);
      const { type, body } = json({ error: message });
      const lines = [
        `HTTP/1.1 ${status} ${STATUS_CODES[status]}`,
        `content-type: ${type}`,
        'connection: close',
      ];
      socket.end([...lines, '', body].join('\r\n'), () => socket.destroy());
    }
  }

  private rejectionOf(error: unknown): Rejection {
    const expected = rejectionOf(error);
    if (expected) return expected;
    this.settings.onNotice(`a request failed: ${causeOf(error)}`);
    return new Rejection(500, causeOf(error));
  }
}
