import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { ask, eventually, serve } from '../../daemon/running-daemon.js';
import { scratchFolder } from '../../support/cli.js';

export const TOKEN = 'sesame';

/** A copy of deploy/, with the secrets that its user would make. */
export function deployment() {
  const folder = join(scratchFolder(), 'deploy');
  cpSync('deploy', folder, { recursive: true });
  mkdirSync(join(folder, 'secrets'), { recursive: true });
  for (const name of ['token', 'grafana-password'])
    writeFileSync(join(folder, 'secrets', name), `${TOKEN}\n`);
  return folder;
}

/** The daemon with the compose file's own command line, its mounts in `folder`, on loopback. */
export function composedDaemon(folder: string, moreFlags: string[] = []) {
  const resolved = execFileSync('docker-compose', ['-f', 'compose.yaml', 'config'], {
    cwd: folder,
    encoding: 'utf8',
  });
  const flags = [...resolved.matchAll(/^ +- (--\S+)$/gm)].map(([, flag]) =>
    flag
      .replace('0.0.0.0', '127.0.0.1')
      .replace(/=\/(run|etc)\//, `=${folder}/`)
      .replace('=/var/lib/queuescope', `=${folder}/state`),
  );
  return serve([...flags, ...moreFlags]);
}

/** Prometheus on loopback with the shipped config and rules, scraping `daemonUrl` each second. Returns its API. */
export async function startPrometheus(folder: string, daemonUrl: string) {
  const file = join(folder, 'prometheus/prometheus.yml');
  const config = readFileSync(file, 'utf8')
    .replaceAll('15s', '1s')
    .replace('/run/', `${folder}/`)
    .replace('queuescope:8621', new URL(daemonUrl).host);
  writeFileSync(file, config);
  const flags = [
    `--config.file=${file}`,
    `--storage.tsdb.path=${folder}/tsdb`,
    '--web.listen-address=127.0.0.1:0',
  ];
  const child = spawn('prometheus', flags);
  const closed = once(child, 'close');
  onTestFinished(async () => void (child.kill('SIGKILL'), await closed));
  let log = '';
  child.stderr.on('data', (text) => (log += text));
  await eventually(() => expect(log).toContain('ready to receive web requests'));
  const [, address] = await eventually(() => /"Listening on".* address=(\S+)/.exec(log) ?? expect.fail(log));
  return async (route: string, query = {}) => {
    const { json } = await ask(`http://${address}/api/v1/${route}?${new URLSearchParams(query)}`);
    expect(json, JSON.stringify(query)).toMatchObject({ status: 'success' });
    return json.data;
  };
}
