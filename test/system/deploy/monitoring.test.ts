import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { HARMS_CALLS_LOSS_SHARE, HARMS_CALLS_SECONDS } from '../../../src/common/call-limits.js';
import { ask, eventually } from '../../daemon/running-daemon.js';
import { tableOf } from '../../daemon/sample-probes.js';
import { lostTable, presetProbes } from '../../dashboard/sample-paths.js';
import { lacksTools } from '../../support/tools.js';
import { composedDaemon, deployment, startPrometheus, TOKEN } from './monitored-daemon.js';

const RULE_TESTS = 'test/system/deploy/alerts.test.yml';
const rules = readFileSync('deploy/prometheus/alerts.yml', 'utf8');
const grafana = JSON.parse(readFileSync('deploy/grafana/dashboards/queuescope.json', 'utf8'));
const authorization = `Bearer ${TOKEN}`;

const captured = (text, pattern) => [...new Set([...text.matchAll(pattern)].map(([, part]) => part))].sort();

describe.skipIf(lacksTools('promtool'))('the alert rules', () => {
  it('pass their promtool tests, which cover every one', () => {
    const { status, stdout, stderr } = spawnSync('promtool', ['test', 'rules', RULE_TESTS], {
      encoding: 'utf8',
    });
    expect(status, stdout + stderr).toBe(0);
    const tested = captured(readFileSync(RULE_TESTS, 'utf8'), /- alertname: (\w+)/g);
    expect(tested).toEqual(captured(rules, /- alert: (\w+)/g));
    expect(captured(readFileSync('docs/deploy.md', 'utf8'), /`(Queuescope\w+)`/g)).toEqual(tested);
  });

  it("judge by the dashboard's limits", () => {
    expect(captured(rules, /_seconds\S* > (\S+)/g)).toEqual([String(HARMS_CALLS_SECONDS)]);
    expect(captured(rules, /_ratio > (\S+)/g)).toEqual([String(HARMS_CALLS_LOSS_SHARE)]);
  });
});

describe.skipIf(lacksTools('prometheus', 'docker-compose'))("the compose file's daemon", () => {
  it("starts on the shipped config, and answers Prometheus's name for it only with the token", async () => {
    const { url } = await composedDaemon(deployment());
    const [, host] = /targets: \['(.+)'\]/.exec(readFileSync('deploy/prometheus/prometheus.yml', 'utf8'));
    expect((await ask(`${url}/metrics`, { headers: { host, authorization } })).status).toBe(200);
    expect((await ask(`${url}/metrics`, { headers: { host } })).status).toBe(401);
  });

  it("gives a real Prometheus the right answer to each of Grafana's queries, and raises the right alerts", async () => {
    const folder = deployment();
    writeFileSync(join(folder, 'queuescope/paths.json'), '{ "paths": [{ "name": "mute" }] }');
    const daemon = await composedDaemon(folder, ['--stale-after=1h']);
    const post = (name, table) => daemon.post(name, table, { authorization });
    // A buffer of 90 packets at 9 Mbit/s, seen whole; and seen only while loaded, which gives lower bounds.
    const bloated = presetProbes('fifo-cubic', 8000);
    await post('bloated', tableOf(bloated));
    await post('bounded', tableOf(bloated, 2000, 4000));
    await post('lossy', tableOf(presetProbes('pie-udp', 4000)));
    await post('cut', tableOf(bloated, 0, 4000));
    const api = await startPrometheus(folder, daemon.url);
    const instant = async (query) => (await api('query', { query })).result;
    await eventually(async () => expect(await instant('queuescope_path_up == 1')).toHaveLength(4));
    await post('cut', lostTable(21));
    await eventually(async () => expect(await instant('queuescope_outages_total == 1')).toHaveLength(1));

    await eventually(async () => {
      const { alerts } = await api('alerts');
      const raised = alerts.map(({ labels }) => `${labels.alertname} ${labels.path}`);
      expect(raised.sort()).toEqual([
        'QueuescopePathLagging bloated',
        'QueuescopePathLagsUnderLoad bloated',
        'QueuescopePathLagsUnderLoad cut',
        'QueuescopePathLossy lossy',
        'QueuescopePathNeverAnswered mute',
        'QueuescopePathOutage cut',
      ]);
    });
    const exported = await api('label/__name__/values');
    const named = captured(rules + JSON.stringify(grafana), /(queuescope_\w+)/g);
    expect(named.filter((name) => !exported.includes(name))).toEqual([]);

    const [, metric, label] = /^label_values\((\w+), (\w+)\)$/.exec(grafana.templating.list[1].query);
    const paths = await api(`label/${label}/values`, { 'match[]': metric });
    expect(paths).toEqual(['bloated', 'bounded', 'cut', 'lossy', 'mute']);

    const panels = {};
    for (const { title, targets = [], transformations } of grafana.panels) {
      for (const { expr, legendFormat = '{{path}}', instant: isInstant } of targets) {
        const query = expr.replaceAll('$path', `(${paths.join('|')})`).replaceAll('$__range', '1h');
        const end = Date.now() / 1000;
        const series = isInstant
          ? await instant(query)
          : (await api('query_range', { query, start: end, end, step: 1 })).result;
        expect(series, query).not.toEqual([]);
        const columns = transformations?.[0].options.include.names ?? [];
        expect(['Value', ...Object.keys(series[0].metric)], title).toEqual(expect.arrayContaining(columns));
        for (const { metric, value, values } of series) {
          const legend = legendFormat.replace(/{{(\w+)}}/g, (_, name) => metric[name] ?? '');
          (panels[title] ??= {})[legend] = Number((value ?? values[0])[1]);
        }
      }
    }
    const near = (truth) => expect.toSatisfy((value) => Math.abs(value / truth - 1) < 0.1);
    expect(panels).toMatchObject({
      Up: { '': 3 },
      'In outage': { '': 1 },
      'Never answered': { '': 1 },
      Stale: { '': 0 },
      'Outages in this range': { '': expect.toSatisfy((count) => count >= 1) },
      'Faults of the daemons': { '': 0 },
      State: { bloated: 0, mute: 2, cut: 3 },
      Waits: { 'bloated: median': expect.any(Number), 'bounded: median, at least': expect.any(Number) },
      Traffic: { 'bloated: capacity': near(9e6), 'lossy: capacity': near(7e6) },
    });
    expect(Object.keys(panels['Not up']).sort()).toEqual(['cut', 'mute']);
    expect(Object.keys(panels['Longest waits now'])).toEqual(['bloated', 'bounded', 'lossy']);
    expect(Object.keys(panels.Waits).filter((legend) => /^cut|^bloated.*at least/.test(legend))).toEqual([]);
  });
});
