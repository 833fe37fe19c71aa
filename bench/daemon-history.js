// How long the history route takes with every tier full, and how much room that needs.
//   node bench/daemon-history.js [PATHS]
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import Libsql from 'libsql';
import { call, percentile, simulatedPosts, startDaemon } from './daemon/rig.js';
import { scratchFolder } from './support/measure.js';

const paths = Number(process.argv[2] ?? 100);
const DAY = 86_400;
/** The seconds that each tier keeps, by its step. */
const TIERS = { 1: 600, 10: DAY / 4, 60: 2 * DAY, 600: 14 * DAY, 3600: 400 * DAY };
const QUERIES = ['from=-1h', 'from=-30d', 'from=-365d', 'from=-365d&format=csv', 'from=-365d&points=10000'];
const ASKED_PATHS = 20;

/** Has a daemon store one real estimate, of a path on which every figure is known. */
async function storeOneEstimate(folder) {
  const daemon = await startDaemon(['--state-dir', folder]);
  await call(`${daemon.url}/v1/paths/seed/probes`, simulatedPosts(0)[1][0]);
  const pointsOf = async () => JSON.parse(await call(`${daemon.url}/v1/paths/seed/history`)).points;
  while ((await pointsOf()).length === 0) await sleep(200);
  await daemon.stop();
}

/** Copies it into every step of every path. */
function fillTiers(file) {
  const database = new Libsql(file);
  const now = Math.floor(Date.now() / 1000);
  const figures = database.prepare('SELECT name FROM pragma_table_info(?) WHERE cid > 1').all(['pending']);
  database.exec('BEGIN');
  for (let path = 0; path < paths; path++)
    database.exec(`INSERT INTO paths (name, first) VALUES ('path-${path}', ${now - 400 * DAY})`);
  for (const [step, kept] of Object.entries(TIERS)) {
    database.exec(`
      WITH RECURSIVE starts (start) AS (
        SELECT ${now - kept} / ${step} * ${step} UNION ALL SELECT start + ${step} FROM starts WHERE start < ${now - step})
      INSERT INTO steps SELECT ${step}, id, start, start + 0.5, ${figures.map(({ name }) => name)}
      FROM paths CROSS JOIN starts CROSS JOIN (SELECT * FROM pending LIMIT 1) WHERE name != 'seed'`);
  }
  database.exec('COMMIT');
  database.close();
}

const folder = scratchFolder();
const file = join(folder, 'history.db');
await storeOneEstimate(folder);
fillTiers(file);
const daemon = await startDaemon(['--state-dir', folder]);
await call(`${daemon.url}/v1/paths/seed/history`);
const rows = {};
for (const query of QUERIES) {
  const timesMs = [];
  let text;
  for (let path = 0; path < Math.min(paths, ASKED_PATHS); path++) {
    const startMs = performance.now();
    text = await call(`${daemon.url}/v1/paths/path-${path}/history?${query}`);
    timesMs.push(performance.now() - startMs);
  }
  const points = query.includes('csv') ? text.split('\n').length - 2 : JSON.parse(text).points.length;
  rows[query] = { points, 'median ms': percentile(timesMs, 0.5), 'slowest ms': percentile(timesMs, 1) };
}
await daemon.stop();
console.table(rows);
console.log(`${(statSync(file).size / 1e6 / paths).toFixed(1)} MB for each of ${paths} paths`);
