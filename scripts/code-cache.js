// Keeps V8's compiled code between calls, in one file for each command. The cache only saves time, so whatever
// goes wrong with it is passed over. A file is a checksum, a line of JSON, and the code.
const fs = process.getBuiltinModule('node:fs');
const { dirname, isAbsolute, join } = process.getBuiltinModule('node:path');
const { crc32 } = process.getBuiltinModule('node:zlib');

const CHECKSUM_BYTES = 4;

/** A cache is code, so another user's is never run; and under sudo, root leaves nothing in a user's folders. */
const isOwn = (stats) => stats.uid === (process.geteuid?.() ?? stats.uid);

/** Beside the program; failing that, as when root installed it, among the user's caches. */
function foldersFor(programFolder) {
  const { XDG_CACHE_HOME, LOCALAPPDATA, HOME, QUEUESCOPE_NO_CACHE } = process.env;
  if (QUEUESCOPE_NO_CACHE) return [];
  const caches = XDG_CACHE_HOME || LOCALAPPDATA || join(HOME ?? '', '.cache');
  return [join(programFolder, '.cache'), ...(isAbsolute(caches) ? [join(caches, 'queuescope')] : [])];
}

function read(path, key) {
  try {
    const stats = fs.statSync(path, { throwIfNoEntry: false });
    if (!stats || !isOwn(stats)) return undefined;
    const file = fs.readFileSync(path);
    const body = file.subarray(CHECKSUM_BYTES);
    // V8 does not look for damage, and would crash on it.
    if (file.readUInt32LE() !== crc32(body)) return undefined;
    const codeAt = body.indexOf('\n') + 1;
    const header = JSON.parse(body.toString('utf8', 0, codeAt));
    return header.key === key ? { chunks: header.chunks, code: body.subarray(codeAt) } : undefined;
  } catch {
    return undefined;
  }
}

const nearestExisting = (path) => (fs.existsSync(path) ? path : nearestExisting(dirname(path)));

/** Returns whether it could. Calls that run at once each rename a whole file into place. */
function write(path, header, compile) {
  const draft = `${path}.${process.pid}`;
  try {
    if (!isOwn(fs.statSync(nearestExisting(dirname(path))))) return false;
    fs.mkdirSync(dirname(path), { recursive: true });
    fs.writeFileSync(draft, '', { mode: 0o644 });
    try {
      const body = Buffer.concat([Buffer.from(`${JSON.stringify(header)}\n`), compile()]);
      const checksum = Buffer.alloc(CHECKSUM_BYTES);
      checksum.writeUInt32LE(crc32(body));
      fs.writeFileSync(draft, Buffer.concat([checksum, body]));
      fs.renameSync(draft, path);
    } finally {
      fs.rmSync(draft, { force: true });
    }
    return true;
  } catch {
    return false;
  }
}

/** The `code` kept for this command, source and Node, if any; the `chunks` that it covers; and how to `save` more. */
export function openCodeCache(programFolder, command, source) {
  const name = /^[a-z]{1,20}$/.test(command ?? '') ? command : 'help';
  const paths = foldersFor(programFolder).map((folder) => join(folder, `${name}.v8`));
  // V8 tells one source from another only by its length.
  const key = `${process.version} ${process.arch} ${crc32(source)}`;
  const kept = paths.reduce((found, path) => found ?? read(path, key), undefined);
  return {
    chunks: [],
    ...kept,
    save: (chunks, compile) => paths.some((path) => write(path, { key, chunks }, compile)),
  };
}
