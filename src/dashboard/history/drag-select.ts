import type uPlot from 'uplot';
import type { Bounds } from './time-range.js';

/** Anything shorter is a click or a tap that slipped. */
const SHORTEST_DRAG_PX = 6;

/** Lets a mouse or a finger mark a stretch of the plot's time axis. */
export function selectByDragging(plot: uPlot, onSelect: (bounds: Bounds) => void): void {
  const { over } = plot;
  let startPx: number | undefined;
  const placeOf = ({ clientX }: PointerEvent): number =>
    Math.min(Math.max(clientX - over.getBoundingClientRect().left, 0), over.clientWidth);
  const mark = (left: number, width: number): void =>
    plot.setSelect({ left, width, top: 0, height: over.clientHeight }, false);

  over.onpointerdown = (event) => {
    if (event.button !== 0) return;
    startPx = placeOf(event);
    over.setPointerCapture(event.pointerId);
  };
  over.onpointermove = (event) => {
    if (startPx !== undefined) mark(Math.min(startPx, placeOf(event)), Math.abs(placeOf(event) - startPx));
  };
  over.onpointerup = () => {
    const { left, width } = plot.select;
    if (width >= SHORTEST_DRAG_PX) onSelect([plot.posToVal(left, 'x'), plot.posToVal(left + width, 'x')]);
  };
  over.onlostpointercapture = () => {
    startPx = undefined;
    mark(0, 0);
  };
}
