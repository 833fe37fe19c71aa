import { readFileSync } from 'node:fs';
import { builtFile } from '../../runtime/built-file.js';
import type { Block, Card, Chart, Page, Table } from './page.js';

const NOTHING_FROM_OUTSIDE = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'";
const CHART_DIGITS = 7;

function escaped(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function element(tag: string, text: string | undefined, className?: string): string {
  if (text === undefined) return '';
  return `<${tag}${className ? ` class="${className}"` : ''}>${escaped(text)}</${tag}>`;
}

function cardHtml({ label, value, detail }: Card): string {
  return `<div class="card">${element('dt', label)}${element('dd', value, 'value')}${element('dd', detail)}</div>`;
}

function tableHtml({ rows: [header = [], ...body], alignments = '' }: Table): string {
  const rowHtml = (tag: string, cells: readonly string[]): string =>
    `<tr>${cells.map((cell, column) => element(tag, cell, alignments[column] === 'r' ? 'number' : '')).join('')}</tr>`;
  const bodyHtml = body.map((cells) => rowHtml('td', cells)).join('\n');
  const table = `<table><thead>${rowHtml('th', header)}</thead><tbody>\n${bodyHtml}\n</tbody></table>`;
  return `<div class="scrolls" tabindex="0">${table}</div>`;
}

/** Typed arrays become plain ones, and numbers lose the digits that no screen can show. */
function compact(_key: string, value: unknown): unknown {
  if (ArrayBuffer.isView(value)) return Array.from(value as Float64Array);
  return typeof value === 'number' && !Number.isInteger(value)
    ? Number(value.toPrecision(CHART_DIGITS))
    : value;
}

function chartHtml(chart: Chart): string {
  const data = JSON.stringify(chart, compact).replaceAll('<', '\\u003c');
  const caption = `<figcaption>${element('h3', chart.title)}${element('p', chart.caption)}</figcaption>`;
  return `<figure>${caption}<div class="chart"><script type="application/json">${data}</script></div></figure>`;
}

function blockHtml(block: Block): string {
  switch (block.kind) {
    case 'heading':
      return element('h2', block.text);
    case 'subheading':
      return element('h3', block.text);
    case 'paragraph':
      return element('p', block.text);
    case 'points':
      return `<dl class="points">${block.points.map(([lead, text]) => element('dt', lead) + element('dd', text)).join('\n')}</dl>`;
    case 'cards':
      return `<dl class="cards">${block.cards.map(cardHtml).join('\n')}</dl>`;
    case 'warnings':
      return block.messages.map((message) => element('p', message, 'warning')).join('\n');
    case 'table':
      return tableHtml(block);
    case 'charts':
      return `<div class="charts">${block.charts.map(chartHtml).join('\n')}</div>`;
  }
}

/** One HTML file that needs no other, and no network. */
export function renderPage({ title, subtitle, blocks }: Page): string {
  const built = (name: string): string => readFileSync(builtFile(name), 'utf8');
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${NOTHING_FROM_OUTSIDE}">
${element('title', title)}
<style>${built('report-page.browser.css')}</style>
</head>
<body>
<main>
<header>${element('h1', title)}${element('p', subtitle)}</header>
${blocks.map(blockHtml).join('\n')}
</main>
<!-- The charts are drawn by uPlot, (c) Leon Sorokin, under the MIT licence. -->
<script>${built('report-page.browser.js')}</script>
</body>
</html>
`;
}
