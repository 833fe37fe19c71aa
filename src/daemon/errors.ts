/** Something that the daemon depends on is away. Trying again later may work. */
export class UnavailableError extends Error {}

/** The state directory cannot be written or read. */
export class StorageError extends UnavailableError {}

/** The daemon has no room for another path. */
export class TooManyPathsError extends Error {}

/** Something was stored by a later release, and this one must not overwrite it. */
export class NewerFormatError extends Error {}
