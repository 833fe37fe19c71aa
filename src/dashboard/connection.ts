import type { Fault } from '../daemon/faults.js';
import type { FeedMessage, FeedRequest, PathSummary } from '../daemon/feed/messages.js';

const SHORTEST_POLL_MS = 2000;
/** A path is about 2 kB of the list, so a page takes at most some 2 Mbit/s from the daemon. */
const POLL_MS_PER_PATH = 8;
const REQUEST_TIMEOUT_MS = 30_000;
/** Three heartbeats. A dead network closes no socket. */
const SILENCE_MS = 15_000;
const TOKEN_KEY = 'queuescope-token';

/** How the page stands with the daemon. */
export type ConnectionState = 'live' | 'reconnecting' | 'needs-token';

/** The answer of `GET /v1/paths`. */
export interface PathListing {
  timeSeconds: number;
  faults: Fault[];
  paths: PathSummary[];
}

interface Listener {
  onState: (state: ConnectionState) => void;
  onListing: (listing: PathListing) => void;
  onMessage: (message: FeedMessage) => void;
}

/** The daemon's own words for why it did not answer a request. */
class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** Polls the light list of all paths, and takes full estimates from the feed for the one on show. */
export class Connection {
  private socket: WebSocket | undefined;
  private path: string | undefined;
  private heardAtMs = 0;
  private nextPoll: number | undefined;
  private clockLeadSeconds = 0;

  constructor(private readonly listener: Listener) {}

  /** By the daemon's clock, which dates everything shown. The browser's may be wrong. */
  nowSeconds(): number {
    return Date.now() / 1000 + this.clockLeadSeconds;
  }

  /** Gets a route. Rejects with the daemon's words if it refuses. */
  async get(route: string): Promise<Response> {
    const token = sessionStorage.getItem(TOKEN_KEY);
    const headers: HeadersInit = token ? { authorization: `Bearer ${token}` } : {};
    const response = await fetch(route, { headers, signal: AbortSignal.timeout(REQUEST_TIMEOUT_MS) });
    if (response.ok) return response;
    // A proxy's error page is no JSON.
    const { error } = (await response.json().catch(() => ({}))) as { error?: string };
    throw new Refusal(response.status, error ?? `HTTP status ${response.status}`);
  }

  /** Asks for the list now, and from then on by itself. */
  async poll(): Promise<void> {
    let listing: PathListing | undefined;
    try {
      listing = (await (await this.get('v1/paths')).json()) as PathListing;
    } catch (error) {
      this.dropSocket();
      if (error instanceof Refusal && error.status === 401) return this.listener.onState('needs-token');
      this.listener.onState('reconnecting');
    }
    const pauseMs = Math.max(SHORTEST_POLL_MS, POLL_MS_PER_PATH * (listing?.paths.length ?? 0));
    window.clearTimeout(this.nextPoll);
    this.nextPoll = window.setTimeout(() => void this.poll(), pauseMs);
    if (!listing) return;
    this.clockLeadSeconds = listing.timeSeconds - Date.now() / 1000;
    if (performance.now() - this.heardAtMs > SILENCE_MS) this.dropSocket();
    this.socket ??= this.openSocket();
    this.listener.onListing(listing);
  }

  useToken(token: string): void {
    sessionStorage.setItem(TOKEN_KEY, token);
    void this.poll();
  }

  /** Takes the estimates of this path alone. */
  watch(path: string | undefined): void {
    this.path = path;
    if (this.socket?.readyState !== WebSocket.OPEN) return;
    const request: FeedRequest = { type: 'subscribe', paths: path === undefined ? [] : [path] };
    this.socket.send(JSON.stringify(request));
  }

  private openSocket(): WebSocket {
    const url = new URL('v1/feed', location.href);
    url.protocol = url.protocol.replace('http', 'ws');
    // Without one, the feed would start with every path's estimate.
    url.searchParams.set('path', this.path ?? '');
    const token = sessionStorage.getItem(TOKEN_KEY);
    if (token) url.searchParams.set('token', token);
    const socket = new WebSocket(url);
    this.heardAtMs = performance.now();
    socket.onopen = () => {
      this.listener.onState('live');
      this.watch(this.path);
    };
    socket.onmessage = ({ data }: MessageEvent<string>) => {
      this.heardAtMs = performance.now();
      this.listener.onMessage(JSON.parse(data) as FeedMessage);
    };
    socket.onclose = () => this.dropSocket();
    return socket;
  }

  private dropSocket(): void {
    if (!this.socket) return;
    this.socket.onclose = this.socket.onmessage = null;
    this.socket.close();
    this.socket = undefined;
    this.listener.onState('reconnecting');
  }
}
