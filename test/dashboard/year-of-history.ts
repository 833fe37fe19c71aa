import { join } from 'node:path';
import Libsql from 'libsql';
import { rowOf } from '../../src/daemon/history/columns.js';
import { HistoryDatabase } from '../../src/daemon/history/database.js';

const [HOUR, DAY] = [3600, 86_400];
const CAPACITY_BPS = 10e6;

const about = (value: number) => ({ status: 'estimated', value, low: 0.95 * value, high: 1.05 * value });
const UNKNOWN = { status: 'unknown', value: null, low: null, high: null };

/** A link that fills up each evening, and whose buffer was cut from 200 to 40 ms 100 days ago. */
function pointAt(tickSeconds: number, ageSeconds: number) {
  const evening = Math.sin((Math.PI * (tickSeconds % DAY)) / DAY) ** 4;
  const load = Math.min(1, 0.1 + evening * (0.9 + 0.25 * Math.sin(tickSeconds / DAY)));
  const bufferSeconds = ageSeconds > 100 * DAY ? 0.2 : 0.04;
  return {
    tickSeconds,
    lossProbability: load > 0.95 ? 0.01 * evening : 0,
    bufferSeconds: load > 0.95 ? about(bufferSeconds) : UNKNOWN,
    capacityBps: about(CAPACITY_BPS),
    crossCarriedBps: about(0.98 * load * CAPACITY_BPS),
    availableBps: about((1 - 0.98 * load) * CAPACITY_BPS),
    waitP50Seconds: about(0.7 * bufferSeconds * load ** 6),
    waitP99Seconds: about(0.98 * bufferSeconds * load ** 2),
  };
}

/** Gives a path an estimate for each hour of a year, with a 5 min outage 200 days ago and one of 3 days 50 days ago. */
export function writeYear(stateFolder: string, path: string) {
  const nowSeconds = Math.floor(Date.now() / 1000);
  const outages = [
    { reason: 'the fibre was cut', ageSeconds: 200 * DAY, lengthSeconds: 300 },
    { reason: 'the far end was off', ageSeconds: 50 * DAY, lengthSeconds: 3 * DAY },
  ].map(({ reason, ageSeconds, lengthSeconds }) => {
    const startSeconds = nowSeconds - ageSeconds;
    return { state: 'outage', reason, startSeconds, endSeconds: startSeconds + lengthSeconds };
  });
  const rows = Array.from({ length: 365 * 24 }, (_, hour) => nowSeconds - (365 * 24 - hour) * HOUR)
    .filter((at) => !outages.some(({ startSeconds, endSeconds }) => at > startSeconds && at < endSeconds))
    .map((at) => [path, rowOf(pointAt(at, nowSeconds - at))]);
  const file = new Libsql(join(stateFolder, 'history.db'));
  new HistoryDatabase(file).write({ rows, spells: outages.map((outage) => [path, outage]) }, nowSeconds);
  file.close();
  return outages;
}
