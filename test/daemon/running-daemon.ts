import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { request } from 'node:http';
import { createInterface } from 'node:readline';
import { onTestFinished, vi } from 'vitest';
import { WebSocket } from 'ws';
import { CLI } from '../support/cli.js';

/** Waits as long as a busy machine may need. */
export const eventually = <T>(check: () => T | Promise<T>) =>
  vi.waitFor(check, { timeout: 40_000, interval: 25 });

/** `fetch` would not let a test choose the Host header. */
export async function ask(url: string, { method = 'GET', headers = {}, body = undefined } = {}) {
  const [response] = await once(request(url, { method, headers, agent: false }).end(body), 'response');
  const text = Buffer.concat(await response.toArray()).toString();
  const isJson = response.headers['content-type'] === 'application/json' && text;
  return { status: response.statusCode, headers: response.headers, text, json: isJson && JSON.parse(text) };
}

/** A feed client that keeps all that it gets. Rejects if the daemon turns it away. */
export async function listen(url: string, options = {}) {
  const socket = new WebSocket(url.replace('http', 'ws'), options);
  const messages = [];
  socket.on('message', (data) => messages.push(JSON.parse(data.toString())));
  onTestFinished(() => socket.terminate());
  await once(socket, 'open');
  const ofType = (wanted) => messages.filter(({ type }) => type === wanted);
  return { socket, messages, ofType, send: (message) => socket.send(JSON.stringify(message)) };
}

/** Runs the built command until the current test ends. */
export function launch(args: string[], env = {}) {
  const child = spawn(process.execPath, [CLI, ...args], { env: { ...process.env, ...env } });
  const closed = once(child, 'close');
  const running = {
    child,
    stderr: '',
    lines: [] as string[],
    exitCode: closed.then(([code]) => code),
    stop: (signal: NodeJS.Signals) => (child.kill(signal), running.exitCode),
  };
  onTestFinished(async () => void (await running.stop('SIGKILL')));
  child.stderr.on('data', (text) => (running.stderr += text));
  createInterface(child.stdout).on('line', (line) => running.lines.push(line));
  return running;
}

/** `queuescope serve` on a free loopback port, unless `args` name one. */
export async function serve(args: string[] = [], env = {}) {
  const running = launch(['serve', ...(args.includes('--port') ? [] : ['--port', '0']), ...args], env);
  await vi.waitUntil(() => running.lines.length > 0 || running.child.exitCode !== null, {
    timeout: 40_000,
    interval: 20,
  });
  const [url] = running.lines;
  if (!url) throw new Error(`serve did not start: ${running.stderr}`);
  const pathUrl = (name) => `${url}/v1/paths/${encodeURIComponent(name)}`;
  return Object.assign(running, {
    url,
    post: (name, body, headers = {}) => ask(`${pathUrl(name)}/probes`, { method: 'POST', body, headers }),
    report: async (name) => (await ask(pathUrl(name))).json,
    paths: async () => (await ask(`${url}/v1/paths`)).json.paths,
    metrics: async () => (await ask(`${url}/metrics`)).text,
  });
}
