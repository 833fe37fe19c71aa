import type { IncomingMessage } from 'node:http';
import type { Engine } from '../engine.js';
import type { Board } from '../feed/board.js';
import type { Feed } from '../feed/feed.js';
import { Rejection } from '../limits.js';
import { faultOfPathName } from '../path-name.js';
import type { Watcher } from '../paths/watcher.js';
import type { Content } from './dashboard-files.js';
import { METRICS_TYPE, metricsText } from './metrics.js';
import { PostReader } from './posts.js';

const EMPTY_RECEIPT = { accepted: 0, duplicates: 0, late: 0 };

export interface Services {
  engine: Engine;
  watcher: Watcher;
  board: Board;
  feed: Feed;
}

export interface Route {
  method: 'GET' | 'POST';
  isPublic?: boolean;
  answer: (request: IncomingMessage) => Content | Promise<Content>;
}

export const json = (value: unknown): Content => ({
  type: 'application/json',
  body: `${JSON.stringify(value)}\n`,
});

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
    if (file) return { method: 'GET', isPublic: true, answer: () => file };
    if (pathname === '/healthz') return { method: 'GET', isPublic: true, answer: () => this.health() };
    if (pathname === '/metrics') return { method: 'GET', answer: () => this.metrics() };
    if (pathname === '/v1/paths') return { method: 'GET', answer: () => this.list() };
    const [, segment, probes] = /^\/v1\/paths\/([^/]+)(\/probes)?$/.exec(pathname) ?? [];
    if (probes) return { method: 'POST', answer: (request) => this.post(nameIn(segment), request) };
    return segment ? { method: 'GET', answer: () => this.report(nameIn(segment)) } : undefined;
  }

  private health(): Content {
    if (!this.services.engine.isHealthy())
      throw new Rejection(503, 'probes cannot be stored; the log says why');
    return json({ status: 'ok' });
  }

  private async metrics(): Promise<Content> {
    const { board, engine, feed } = this.services;
    const own = board.estimates().filter(({ path }) => engine.owns(path));
    return { type: METRICS_TYPE, body: await metricsText(own, feed.clientCount) };
  }

  private list(): Content {
    const { board, engine } = this.services;
    const paths = board.summaries().map((summary) => ({ ...summary, folder: engine.folderOf(summary.name) }));
    return json({ schemaVersion: 1, paths });
  }

  /** It does not wait for the tick, so a reader sees what it has just posted. */
  private async report(name: string): Promise<Content> {
    const { watcher, board } = this.services;
    const report = (await watcher.currentReport(name)) ?? board.latest(name)?.report;
    if (!report) throw new Rejection(404, `no path is named ${JSON.stringify(name)}`);
    return json(report);
  }

  private post(name: string, request: IncomingMessage): Promise<Content> {
    return this.posts.withTable(request, async (flow) => {
      const receipt = flow.probes.length > 0 ? await this.services.engine.accept(name, flow) : EMPTY_RECEIPT;
      return json({ ...receipt, warnings: flow.warnings });
    });
  }
}
