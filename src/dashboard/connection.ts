import type { FeedMessage, FeedRequest, PathSummary } from '../daemon/feed/messages.js';

const POLL_MS = 2000;
const POLL_TIMEOUT_MS = 10_000;
/** Three heartbeats. A dead network closes no socket. */
const SILENCE_MS = 15_000;
const TOKEN_KEY = 'queuescope-token';

export type ConnectionState = 'live' | 'reconnecting' | 'needs-token';

interface Listener {
  onState: (state: ConnectionState) => void;
  onPaths: (paths: PathSummary[]) => void;
  onMessage: (message: FeedMessage) => void;
}

/** Polls the light list of all paths, and takes full estimates from the feed for the one on show. */
export class Connection {
  private socket: WebSocket | undefined;
  private path: string | undefined;
  private heardAtMs = 0;
  private nextPoll: number | undefined;

  constructor(private readonly listener: Listener) {}

  async poll(): Promise<void> {
    const token = sessionStorage.getItem(TOKEN_KEY);
    try {
      const headers: HeadersInit = token ? { authorization: `Bearer ${token}` } : {};
      const response = await fetch('v1/paths', { headers, signal: AbortSignal.timeout(POLL_TIMEOUT_MS) });
      if (response.status === 401) return this.listener.onState('needs-token');
      this.listener.onPaths(((await response.json()) as { paths: PathSummary[] }).paths);
      if (performance.now() - this.heardAtMs > SILENCE_MS) this.dropSocket();
      this.socket ??= this.openSocket(token);
    } catch {
      this.dropSocket();
      this.listener.onState('reconnecting');
    }
    window.clearTimeout(this.nextPoll);
    this.nextPoll = window.setTimeout(() => void this.poll(), POLL_MS);
  }

  useToken(token: string): void {
    sessionStorage.setItem(TOKEN_KEY, token);
    void this.poll();
  }

  watch(path: string | undefined): void {
    this.path = path;
    if (this.socket?.readyState !== WebSocket.OPEN) return;
    const requests: FeedRequest[] = [{ type: 'subscribe', paths: path === undefined ? [] : [path] }];
    if (path !== undefined) requests.push({ type: 'history', path });
    for (const request of requests) this.socket.send(JSON.stringify(request));
  }

  private openSocket(token: string | null): WebSocket {
    const url = new URL('v1/feed', location.href);
    url.protocol = url.protocol.replace('http', 'ws');
    // Without one, the feed would start with every path's estimate.
    url.searchParams.set('path', this.path ?? '');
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
