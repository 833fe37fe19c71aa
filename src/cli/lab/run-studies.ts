import { resolveModel } from '../../lab/local-loop/model.js';
import type { LocalLoopOptions } from '../../lab/local-loop/settings.js';
import { studyLocalLoop } from '../../lab/local-loop/study.js';
import { studyParetoWait, type ParetoWaitOptions } from '../../lab/pareto-wait/study.js';
import type { SharingOptions } from '../../lab/sharing/settings.js';
import { studySharing } from '../../lab/sharing/study.js';
import { PACKET_BYTES } from '../../lab/sharing/tcp-run.js';
import type { SnapshotOptions } from '../../lab/snapshot/settings.js';
import { studySnapshots } from '../../lab/snapshot/study.js';
import { localLoopPage } from '../../report/lab/local-loop-page.js';
import { paretoWaitPage } from '../../report/lab/pareto-wait-page.js';
import { sharingPage } from '../../report/lab/sharing-page.js';
import { snapshotPage } from '../../report/lab/snapshot-page.js';
import type { CommonFlags } from './common-flags.js';
import type { MeasuredPath } from './measured-path.js';
import { presentStudy } from './present-study.js';

async function readMeasured(path: string | undefined): Promise<MeasuredPath | undefined> {
  if (path === undefined) return undefined;
  return (await import('./measured-path.js')).MeasuredPath.read(path);
}

/** Runs the study and prints it. Its queue has no units, so it takes nothing from a measured path. */
export function runParetoWait(flags: CommonFlags, options: ParetoWaitOptions): Promise<void> {
  return presentStudy(flags, (common) => studyParetoWait({ ...options, ...common }), paretoWaitPage);
}

/** Runs the study and prints it. `--from` gives the capacity, the load and the buffer, where no flag does. */
export async function runSharing(flags: CommonFlags, options: SharingOptions): Promise<void> {
  const measured = await readMeasured(flags.from);
  if (measured) {
    options.capacityBps ??= measured.capacityBps();
    options.load ??= measured.load(options.capacityBps, 1);
    if (options.model !== 'ps') options.buffersPackets ??= [measured.bufferPackets(PACKET_BYTES)];
  }
  await presentStudy(
    flags,
    (common) => studySharing({ ...options, ...common }),
    sharingPage,
    measured?.warnings,
  );
}

/** Runs the study and prints it. `--from` gives the capacity and the load, where no flag does. */
export async function runSnapshot(flags: CommonFlags, options: SnapshotOptions): Promise<void> {
  const measured = await readMeasured(flags.from);
  if (measured) {
    options.capacityBps ??= measured.capacityBps();
    options.load ??= measured.load(options.capacityBps, 1);
  }
  await presentStudy(
    flags,
    (common) => studySnapshots({ ...options, ...common }),
    snapshotPage,
    measured?.warnings,
  );
}

/**
 * Runs the study and prints it. `--from` gives the capacity, the buffer and the web users' load, where no flag
 * does.
 */
export async function runLocalLoop(flags: CommonFlags, options: LocalLoopOptions): Promise<void> {
  const measured = await readMeasured(flags.from);
  if (measured) {
    options.capacityBps ??= measured.capacityBps();
    options.buffering ??= 'shared';
    options.bufferPackets ??= measured.bufferPackets(resolveModel({ ...options, sources: 1 }).packetBytes);
    if (options.traffic !== 'ftp' && options.sources === undefined && options.targetRateBps === undefined)
      options.load ??= measured.load(options.capacityBps);
  }
  await presentStudy(
    flags,
    (common) => studyLocalLoop({ ...options, ...common }),
    localLoopPage,
    measured?.warnings,
  );
}
