import type { Block, Page } from '../html/page.js';
import { textTable, wrapText } from '../text-table.js';

const INDENT = '  ';

function blockText(block: Block): string | null {
  switch (block.kind) {
    case 'heading':
    case 'subheading':
      return wrapText(block.text);
    case 'paragraph':
      return wrapText(block.text, INDENT);
    case 'points':
      return block.points.map(([lead, text]) => wrapText(`${lead}: ${text}`)).join('\n');
    case 'cards':
      return textTable(
        block.cards.map(({ label, value, detail = '' }) => [label, value, detail]),
        '',
        INDENT,
      );
    case 'table':
      return textTable(block.rows, block.alignments, INDENT);
    case 'charts':
    case 'warnings':
      return null;
  }
}

/** A page for the terminal: without its charts, and without its warnings, which belong on stderr. */
export function pageText({ title, subtitle = '', blocks }: Page): string {
  const parts = [`${title}\n${wrapText(subtitle)}`, ...blocks.map(blockText)];
  return `${parts.filter((part) => part !== null).join('\n\n')}\n`;
}
