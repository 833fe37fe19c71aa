import { drawChart } from './draw-chart.js';
import type { Chart } from './page.js';
import './report-page.css';

for (const container of document.querySelectorAll<HTMLElement>('.chart')) {
  const chart = JSON.parse(container.textContent) as Chart;
  let plot = drawChart(chart, container);

  new ResizeObserver(() => {
    if (container.clientWidth !== plot.width)
      plot.setSize({ width: container.clientWidth, height: plot.height });
  }).observe(container);
  matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => {
    plot.destroy();
    plot = drawChart(chart, container);
  });
}
