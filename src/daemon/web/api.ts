import type { IncomingMessage } from 'node:http';
import { wallClockSeconds } from '../clock.js';
import type { Engine } from '../engine.js';
import { PARTS, type Faults } from '../faults.js';
import type { Board } from '../feed/board.js';
import type { Feed } from '../feed/feed.js';
import { faultOfPathName } from '../path-name.js';
import type { Content } from './dashboard-files.js';
import { METRICS_TYPE } from './exposition.js';
import { historyCsv, rangeOf } from './history-route.js';
import { metricsOf } from './metrics.js';
import { PostReader } from './posts.js';
import { Rejection } from './rejection.js';

const EMPTY_RECEIPT = { accepted: 0, duplicates: 0, late: 0 };

/** What the routes answer from. */
export interface Services {
  engine: Engine;
  board: Board;
  feed: Feed;
  faults: Faults;
}

type Answer = (request: IncomingMessage, query: URLSearchParams) => Content | Promise<Content>;

interface Route {
  /** Needs no token. */
  isPublic?: boolean;
  methods: Partial<Record<string, Answer>>;
}

/** An answer in JSON. */
export const json = (value: unknown): Content => ({
  type: 'application/json',
  body: `${JSON.stringify(value)}\n`,
});

const noSuchPath = (name: string): Rejection =>
  new Rejection(404, `no path is named ${JSON.stringify(name)}`);

function nameIn(segment: string): string {
  let name;
  try {
    name = decodeURIComponent(segment);
  } catch {
    throw new Rejection(400, "the path's name is not percent-encoded UTF-8");
  }
  const fault = faultOfPathName(name);
  if (fault) throw new Rejection(400, fault);
  return name;
}

/** The daemon's HTTP routes. */
export class Api {
  private readonly posts = new PostReader();

  constructor(
    private readonly services: Services,
    private readonly dashboardFiles: Map<string, Content>,
  ) {}

  routeOf(pathname: string): Route | undefined {
    const file = this.dashboardFiles.get(pathname);
    if (file) return { isPublic: true, methods: { GET: () => file } };
    if (pathname === '/healthz') return { isPublic: true, methods: { GET: () => this.health() } };
    if (pathname === '/metrics') return { methods: { GET: () => this.metrics() } };
    if (pathname === '/v1/paths') return { methods: { GET: () => this.list() } };
    const [, segment, part] = /^\/v1\/paths\/([^/]+)(?:\/(probes|history))?$/.exec(pathname) ?? [];
    if (!segment) return undefined;
    const name = (): string => nameIn(segment);
    if (part === 'probes') return { methods: { POST: (request) => this.post(name(), request) } };
    if (part) return { methods: { GET: (request, query) => this.history(name(), request, query) } };
    return { methods: { GET: () => this.report(name()), DELETE: () => this.remove(name()) } };
  }

  /** Anyone may ask, so it names no file and no address. */
  private health(): Content {
    const parts = [...new Set(this.services.faults.current().map(({ part }) => part))];
    const vital = parts.find((part) => PARTS[part].isVital);
    if (vital) throw new Rejection(503, `${PARTS[vital].whenDown}; the log says why`);
    return json({ status: 'ok', ...(parts.length > 0 && { degraded: parts }) });
  }

  private metrics(): Content {
    const { board, engine, feed, faults } = this.services;
    const summaries = board.summaries().filter(({ name }) => engine.owns(name));
    const estimates = summaries.flatMap(({ name }) => board.latest(name) ?? []);
    const body = metricsOf({ summaries, estimates, faults, feedClients: feed.clientCount });
    return { type: METRICS_TYPE, body };
  }

  private list(): Content {
    const { board, engine, faults } = this.services;
    const paths = board.summaries().map((summary) => ({ ...summary, folder: engine.folderOf(summary.name) }));
    return json({ schemaVersion: 1, timeSeconds: wallClockSeconds(), faults: faults.current(), paths });
  }

  private async report(name: string): Promise<Content> {
    const report = await this.services.engine.report(name);
    if (report) return json(report);
    const reason = this.services.board.summary(name)?.reason;
    throw reason
      ? new Rejection(404, `${JSON.stringify(name)} has no estimate: ${reason}`)
      : noSuchPath(name);
  }

  private async history(
    name: string,
    { headers }: IncomingMessage,
    query: URLSearchParams,
  ): Promise<Content> {
    const format = query.get('format') || (headers.accept?.startsWith('text/csv') ? 'csv' : 'json');
    if (format !== 'csv' && format !== 'json') throw new Rejection(400, 'format: must be json or csv');
    const history = await this.services.engine.history(name, rangeOf(query));
    if (!history) throw noSuchPath(name);
    if (format === 'csv') return { type: 'text/csv; charset=utf-8', body: historyCsv(history) };
    return json({ schemaVersion: 1, path: name, ...history });
  }

  private async remove(name: string): Promise<Content> {
    if (!(await this.services.engine.remove(name))) throw noSuchPath(name);
    return json({ removed: name });
  }

  private post(name: string, request: IncomingMessage): Promise<Content> {
    return this.posts.withTable(request, async (flow) => {
      const receipt = flow.probes.length > 0 ? await this.services.engine.accept(name, flow) : EMPTY_RECEIPT;
      return json({ ...receipt, warnings: flow.warnings });
    });
  }
}
