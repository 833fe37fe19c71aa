// The figures of docs/lab-sharing.md. Usage: node bench/lab/sharing.js [PART...]
import { checkNear, checkRange, lab, runParts, show } from './compare.js';

const width = ({ low, high }) => high - low;

function transfers(flags) {
  const { tcp } = lab(`sharing --model tcp --tcp-flows 100k ${flags}`);
  for (const run of tcp) {
    const label = `window ${run.windowPackets}, buffer ${run.bufferPackets}: median, range`;
    const range = [Math.min(...run.flowsOfRuns), Math.max(...run.flowsOfRuns)];
    show(
      label,
      run.medianFlows,
      ...range,
      'stalled',
      run.stalledShare,
      'load',
      run.realisedLoad.min,
      run.realisedLoad.max,
    );
  }
  return tcp.map((run) => run.medianFlows);
}

runParts({
  ps() {
    for (const load of [0.6, 0.7]) {
      const spreads = ['--sizes exponential', '--shape 2.5', '--shape 1.5'].map((sizes) => {
        const { processorSharing, theoryMeanFlows } = lab(
          `sharing --model ps --flows 100k --load ${load} ${sizes}`,
        );
        const { meanFlows, spreadOfRuns, intervalForMean, ordinaryIntervalForMean } = processorSharing;
        const [tolerance, ratios] = sizes === '--shape 1.5' ? [0.05, [4, 13]] : [0.01, [8, 12]];
        checkNear(`load ${load} ${sizes}`, meanFlows, theoryMeanFlows, tolerance);
        checkRange('  spread over bootstrap', width(spreadOfRuns) / width(intervalForMean), ...ratios);
        show('  bootstrap over Student', width(intervalForMean) / width(ordinaryIntervalForMean));
        return width(spreadOfRuns);
      });
      checkRange('  spread at shape 1.5 over exponential', spreads[2] / spreads[0], 3, Infinity);
    }
  },
  windows() {
    const [small, large] = transfers('--load 0.6 --window 8,100');
    checkNear('window 8', small, 1.5, 0.15);
    checkRange('window 100 over window 8', large / small, 1.3, Infinity);
  },
  buffers() {
    const [of12, of24, of64] = transfers('--load 0.7 --window 8 --buffer 12,24,64');
    checkNear('buffer 12', of12, 7.41, 0.35);
    checkNear('buffer 24', of24, 3.723, 0.25);
    checkNear('buffer 64', of64, 2.423, 0.15);
  },
  stalls: () => transfers('--load 0.6 --shape 1.3 --window 8 --buffer 12,64'),
});
