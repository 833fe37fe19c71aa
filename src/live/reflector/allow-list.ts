import { BlockList, isIP } from 'node:net';
import { UsageError } from '../../common/errors.js';

const familyOf = (address: string): 'ipv4' | 'ipv6' => (address.includes(':') ? 'ipv6' : 'ipv4');

/** Whether an address is in one of the networks, such as `192.0.2.0/24` or `::1`. No list allows all. */
export function allowList(networks: readonly string[] | undefined): (address: string) => boolean {
  if (!networks) return () => true;
  const list = new BlockList();
  for (const network of networks) {
    const [, address = '', prefix] = /^([^/]+)(?:\/(\d+))?$/.exec(network.trim()) ?? [];
    const addressBits = familyOf(address) === 'ipv6' ? 128 : 32;
    const prefixBits = Number(prefix ?? addressBits);
    if (!isIP(address) || prefixBits > addressBits) {
      throw new UsageError(`${JSON.stringify(network)} is not an address, or a network such as 192.0.2.0/24`);
    }
    list.addSubnet(address, prefixBits, familyOf(address));
  }
  return (address) => list.check(address, familyOf(address));
}
