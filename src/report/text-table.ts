/** Text from a file or a peer must not move the cursor or recolour the terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, '\ufffd');
}

/** Rows as aligned columns. `alignments` has an `l` or an `r` for each column; the default is left. */
export function textTable(rows: readonly (readonly string[])[], alignments = '', indent = ''): string {
  const widths: number[] = [];
  for (const row of rows)
    row.forEach((cell, column) => (widths[column] = Math.max(widths[column] ?? 0, cell.length)));
  const pad = (cell: string, column: number): string =>
    alignments[column] === 'r' ? cell.padStart(widths[column]) : cell.padEnd(widths[column]);
  return rows.map((row) => printable(indent + row.map(pad).join('  ')).trimEnd()).join('\n');
}

/** Breaks a sentence at spaces, to fit the width. */
export function wrapText(text: string, indent = '', width = 100): string {
  const lines = [''];
  for (const word of printable(text).split(' ')) {
    const last = lines.length - 1;
    if (lines[last] && indent.length + lines[last].length + word.length >= width) lines.push(word);
    else lines[last] += lines[last] ? ` ${word}` : word;
  }
  return lines.map((line) => indent + line).join('\n');
}

/** A wrapped sentence behind a mark such as "[1] ", with its further lines under its first word. */
export const hangingText = (indent: string, mark: string, text: string): string =>
  indent + mark + wrapText(text, indent + ' '.repeat(mark.length)).trimStart();
