/** Input that cannot be read, or a peer that cannot be used. The message is one line: file, place, cause. */
export class InputError extends Error {
  override name = 'InputError';
}

/** A wrong call: an option that is missing, impossible or at odds with another. */
export class UsageError extends Error {
  override name = 'UsageError';
}

const SYSTEM_CAUSES: Record<string, string> = {
  EACCES: 'permission denied',
  EADDRINUSE: 'the address is already in use',
  EADDRNOTAVAIL: 'this host has no such address',
  ECONNREFUSED: 'the connection was refused',
  EISDIR: 'it is a folder, not a file',
  ENOENT: 'no such file or folder',
  ENOSPC: 'the disk is full',
  ENOTDIR: 'part of the path is not a folder',
  ENOTFOUND: 'the name does not resolve',
  EROFS: 'the file system is read-only',
};

/** Why something failed, in words that can follow "FILE: ". */
export function causeOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  return SYSTEM_CAUSES[(error as { code?: string }).code ?? ''] ?? error.message;
}
