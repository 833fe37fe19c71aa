// The C library's socket calls, through the optional dependency koffi.
import { createRequire } from 'node:module';
import { getSystemErrorMap } from 'node:util';

interface PollHandle {
  start(onReady: (status: number) => void): void;
  close(): void;
}

/** The part that we use, spelled out so that the source compiles where koffi is not installed. */
interface Koffi {
  load(name: string): { func<Call>(prototype: string): Call };
  address: (memory: Buffer) => bigint;
  errno: () => number;
  node: { poll(fd: number, onReady: (status: number) => void): PollHandle };
}

/** Each call is that of its manual page, and returns -1 on failure. A bigint is an address in memory. */
export interface Libc extends Pick<Koffi, 'address' | 'errno'> {
  /** Calls back from the event loop when the socket can be read, and stops after a negative status. */
  poll: Koffi['node']['poll'];
  socket(family: number, type: number, protocol: number): number;
  bind(fd: number, name: Buffer, bytes: number): number;
  getsockname(fd: number, name: Buffer, bytes: Int32Array): number;
  setsockopt(fd: number, level: number, option: number, value: Int32Array, bytes: number): number;
  sendmmsg(fd: number, messages: bigint, count: number, flags: number): number;
  recvmmsg(fd: number, messages: bigint, count: number, flags: number, timeout: null): number;
  close(fd: number): number;
  clock_gettime(clock: number, time: Buffer): number;
  inet_pton(family: number, text: string, address: Buffer): number;
  inet_ntop(family: number, address: Buffer, text: Buffer, bytes: number): string;
  if_nametoindex(name: string): number;
  if_indextoname(index: number, name: Buffer): string | null;
}

// They share the constants, the byte order and the layout of the structures that this folder assumes.
const ARCHITECTURES = ['x64', 'arm64', 'riscv64'];

function bindLibc(koffi: Koffi): Libc {
  const library = koffi.load('libc.so.6');
  return {
    address: koffi.address,
    errno: koffi.errno,
    poll: koffi.node.poll.bind(koffi.node),
    socket: library.func('int socket(int, int, int)'),
    bind: library.func('int bind(int, void *, uint32_t)'),
    getsockname: library.func('int getsockname(int, void *, void *)'),
    setsockopt: library.func('int setsockopt(int, int, int, void *, uint32_t)'),
    sendmmsg: library.func('int sendmmsg(int, void *, unsigned int, int)'),
    recvmmsg: library.func('int recvmmsg(int, void *, unsigned int, int, void *)'),
    close: library.func('int close(int)'),
    clock_gettime: library.func('int clock_gettime(int, void *)'),
    inet_pton: library.func('int inet_pton(int, const char *, void *)'),
    inet_ntop: library.func('const char *inet_ntop(int, void *, void *, uint32_t)'),
    if_nametoindex: library.func('unsigned int if_nametoindex(const char *)'),
    if_indextoname: library.func('const char *if_indextoname(unsigned int, void *)'),
  };
}

let loaded: Libc | undefined;

/** Null on other systems than 64-bit Linux, without koffi, or if `QUEUESCOPE_NO_NATIVE` is set. */
export function loadLibc(): Libc | null {
  if (process.platform !== 'linux' || !ARCHITECTURES.includes(process.arch)) return null;
  if (process.env.QUEUESCOPE_NO_NATIVE) return null;
  try {
    return (loaded ??= bindLibc(createRequire(import.meta.url)('koffi') as Koffi));
  } catch {
    return null;
  }
}

/** The failure of the last call, with a `code` such as `EACCES`, as Node's own errors have. */
export function lastError(libc: Libc): Error & { code: string } {
  const errno = libc.errno();
  const [code, message] = getSystemErrorMap().get(-errno) ?? ['UNKNOWN', `system error ${errno}`];
  return Object.assign(new Error(message), { code });
}
