/** How a table's lines are cut into cells. A space stands for any run of blanks. */
export const DELIMITERS = [',', ';', '\t', '|', ' '] as const;
/** One of `DELIMITERS`. */
export type Delimiter = (typeof DELIMITERS)[number];

/** Trimmed and unquoted. Undefined if a quote is left open, so that the row goes on in the next line. */
export function splitCells(line: string, delimiter: Delimiter): string[] | undefined {
  const text = delimiter === ' ' ? line.trim().replace(/\s+/g, ' ') : line;
  if (!text.includes('"')) return text.split(delimiter).map((cell) => cell.trim());

  const cells = [''];
  let isQuoted = false;
  let isAtStart = true;
  for (let i = 0; i < text.length; i++) {
    const character = text[i];
    if (character === '"' && isQuoted && text[i + 1] === '"') cells[cells.length - 1] += text[i++];
    else if (character === '"' && (isQuoted || isAtStart)) isQuoted = !isQuoted;
    else if (character === delimiter && !isQuoted) cells.push('');
    else cells[cells.length - 1] += character;
    isAtStart = !isQuoted && (character === delimiter || (isAtStart && character === ' '));
  }
  return isQuoted ? undefined : cells.map((cell) => cell.trim());
}
