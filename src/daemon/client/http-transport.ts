import * as http from 'node:http';
import * as https from 'node:https';
import type { Receipt } from '../paths/watched-path.js';
import { Refusal, type Remarks, type Transport } from './transport.js';

const ANSWER_TIMEOUT_MS = 30_000;
const MAX_ANSWER_CHARACTERS = 4096;
const STATUSES_TO_RETRY = [408, 429];

/** Throws unless the answer is a daemon's receipt: some other server may say "OK" to anything. */
function remarksIn({ statusCode = 0, statusMessage }: http.IncomingMessage, body: string): Remarks {
  let answer: Partial<Receipt> & { error?: string } = {};
  try {
    answer = { ...(JSON.parse(body) as object) };
  } catch {
    // A proxy, or some other server, answered.
  }
  const { accepted, duplicates = 0, late = 0, error } = answer;
  if (statusCode < 300 && accepted !== undefined) return { duplicates, late };
  const cause = error ?? `the answer, ${statusCode} ${statusMessage}, is not a queuescope daemon's`;
  throw statusCode >= 500 || STATUSES_TO_RETRY.includes(statusCode) ? new Error(cause) : new Refusal(cause);
}

/** Posts a path's probes to a daemon as tables, over a connection that is kept open. */
export function httpTransport(daemon: URL, path: string, token: string | undefined): Transport {
  const { Agent, request } = daemon.protocol === 'https:' ? https : http;
  const agent = new Agent({ keepAlive: true });
  const prefix = daemon.pathname.replace(/\/$/, '');
  const url = new URL(`${daemon.origin}${prefix}/v1/paths/${encodeURIComponent(path)}/probes`);
  const headers = { 'content-type': 'text/csv', ...(token && { authorization: `Bearer ${token}` }) };

  const exchange = (table: string): Promise<[http.IncomingMessage, string]> =>
    new Promise((resolve, reject) => {
      const post = request(url, { method: 'POST', agent, headers, timeout: ANSWER_TIMEOUT_MS });
      post.on('timeout', () => post.destroy(new Error('no answer')));
      post.on('error', reject);
      post.on('response', (response) => {
        let body = '';
        response.setEncoding('utf8');
        response.on('data', (text: string) => (body = (body + text).slice(0, MAX_ANSWER_CHARACTERS)));
        response.on('error', reject);
        response.on('end', () => resolve([response, body]));
      });
      post.end(table);
    });

  return {
    deliver: async (table) => remarksIn(...(await exchange(table))),
    close: () => Promise.resolve(agent.destroy()),
  };
}
