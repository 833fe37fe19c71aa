// What a fleet costs, for the sizing in docs/fleet.md. Needs nats-server, and Linux's /proc.
//   node bench/fleet.js defaults|light [PATHS...]   one shard's own paths, and an instance beside it that has none
//   node bench/fleet.js others [PATHS...]           an instance in a fleet of so many paths, which this script plays
import { measureOthers } from './fleet/others.js';
import { measureShard, SETTINGS } from './fleet/shard.js';

const [mode = 'defaults', ...counts] = process.argv.slice(2);
if (mode !== 'others' && !(mode in SETTINGS)) throw new Error(`"${mode}" is not defaults, light or others`);
const usual = { defaults: [250], light: [1000], others: [1000, 10_000, 100_000] }[mode];

const rows = [];
for (const paths of counts.length > 0 ? counts.map(Number) : usual)
  rows.push(await (mode === 'others' ? measureOthers(paths) : measureShard(paths, SETTINGS[mode])));
console.table(rows);
