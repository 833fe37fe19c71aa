import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { BlockList, isIP } from 'node:net';
import { hostname } from 'node:os';
import { Rejection } from './rejection.js';

/** Who may use the daemon. */
export interface Access {
  token?: string;
  /** Names by which the daemon may be asked for, besides its own. */
  allowedHosts: string[];
  /** Pages elsewhere that may use the API and the feed. */
  allowedOrigins: string[];
}

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');

/** Whether an address or a name stays on this machine. */
export function isLoopback(host: string): boolean {
  // Every request asks, and the list is slow.
  if (host === '127.0.0.1') return true;
  const family = isIP(host);
  return family ? LOOPBACK.check(host, family === 6 ? 'ipv6' : 'ipv4') : host === 'localhost';
}

const urlOf = (text: string): URL | undefined => (URL.canParse(text) ? new URL(text) : undefined);
const digestOf = (text: string): Buffer => createHash('sha256').update(text).digest();

/** A page can point its own name at our address (DNS rebinding), so only names that we know will do. */
export function checkHost({ headers }: IncomingMessage, { token, allowedHosts }: Access): void {
  const host = /^\[([\da-f:.]+)\](?::\d+)?$|^([\w.-]+)(?::\d+)?$/i.exec(headers.host ?? '');
  const name = (host?.[1] ?? host?.[2] ?? '').toLowerCase();
  const isOwnPublicName = token !== undefined && (isIP(name) > 0 || name === hostname().toLowerCase());
  if (isLoopback(name) || isOwnPublicName || allowedHosts.includes(name)) return;
  throw new Rejection(403, `the daemon does not answer to the name "${name}" (--allow-host)`);
}

/** A browser lets any page post to us or open our feed, but it says which page. */
export function checkOrigin({ headers: { origin, host } }: IncomingMessage, access: Access): void {
  if (origin === undefined || access.allowedOrigins.includes(origin)) return;
  if (urlOf(origin)?.host === host?.toLowerCase()) return;
  throw new Rejection(403, `pages from ${origin} may not use the daemon (--allow-origin)`);
}

/** `tokenInUrl` is for the feed, to which a browser cannot add a header. */
export function checkToken(
  { headers }: IncomingMessage,
  { token }: Access,
  tokenInUrl?: string | null,
): void {
  if (token === undefined) return;
  const offered = /^Bearer +(\S+)$/i.exec(headers.authorization ?? '')?.[1] ?? tokenInUrl;
  if (offered && timingSafeEqual(digestOf(offered), digestOf(token))) return;
  throw new Rejection(401, offered ? 'the token is wrong' : 'the daemon needs a token');
}
