import * as http from 'node:http';
import * as https from 'node:https';
import { Refusal, type Transport } from './transport.js';

const ANSWER_TIMEOUT_MS = 30_000;
const MAX_ANSWER_CHARACTERS = 4096;
const STATUSES_TO_RETRY = [408, 429];

function complaintOf(response: http.IncomingMessage, body: string): string {
  try {
    const { error } = JSON.parse(body) as { error?: unknown };
    if (typeof error === 'string') return error;
  } catch {
    // A proxy, or some other server, answered.
  }
  return `the server answered ${response.statusCode} ${response.statusMessage}`;
}

export function httpTransport(daemon: URL, path: string, token: string | undefined): Transport {
  const { Agent, request } = daemon.protocol === 'https:' ? https : http;
  const agent = new Agent({ keepAlive: true });
  const prefix = daemon.pathname.replace(/\/$/, '');
  const url = new URL(`${daemon.origin}${prefix}/v1/paths/${encodeURIComponent(path)}/probes`);
  const headers = { 'content-type': 'text/csv', ...(token && { authorization: `Bearer ${token}` }) };

  const deliver = (table: string): Promise<void> =>
    new Promise((resolve, reject) => {
      const post = request(url, { method: 'POST', agent, headers, timeout: ANSWER_TIMEOUT_MS });
      post.on('timeout', () => post.destroy(new Error('no answer')));
      post.on('error', reject);
      post.on('response', (response) => {
        let body = '';
        response.setEncoding('utf8');
        response.on('data', (text: string) => (body = (body + text).slice(0, MAX_ANSWER_CHARACTERS)));
        response.on('error', reject);
        response.on('end', () => {
          const status = response.statusCode ?? 0;
          if (status < 300) return resolve();
          const mayPass = status >= 500 || STATUSES_TO_RETRY.includes(status);
          reject(new (mayPass ? Error : Refusal)(complaintOf(response, body)));
        });
      });
      post.end(table);
    });

  return { deliver, close: () => Promise.resolve(agent.destroy()) };
}
