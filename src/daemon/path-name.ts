const MAX_NAME_BYTES = 200;

/** Why `name` cannot name a path, or undefined if it can. Any other text will do, since it stays text. */
export function faultOfPathName(name: string): string | undefined {
  if (name.trim() === '') return "a path's name cannot be empty";
  if (Buffer.byteLength(name) > MAX_NAME_BYTES) return `a path's name has at most ${MAX_NAME_BYTES} bytes`;
  if (/[\p{Cc}\p{Cs}]/u.test(name)) return "a path's name cannot hold control characters";
  if (name !== name.trim()) return "a path's name cannot start or end with a space";
  if (name === '.' || name === '..') return `a path cannot be named "${name}", which no URL can hold`;
  return undefined;
}
