import { StorageError, TooManyPathsError, UnavailableError } from '../errors.js';

/** A request that is turned down, with the HTTP status that says why. */
export class Rejection extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** The answer to an error that the daemon expects; undefined for any other. */
export function rejectionOf(error: unknown): Rejection | undefined {
  if (error instanceof Rejection) return error;
  if (error instanceof StorageError) return new Rejection(507, error.message);
  if (error instanceof UnavailableError) return new Rejection(503, error.message);
  return error instanceof TooManyPathsError ? new Rejection(403, error.message) : undefined;
}
