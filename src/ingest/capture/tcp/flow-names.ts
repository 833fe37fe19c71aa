import type { Route } from '../packet/route.js';

/** A flow's id, and its route for people. */
export interface FlowName {
  id: string;
  route: string;
}

/** All the connections from one host to another: `tcp-192.0.2.1-198.51.100.7`. */
export function nameOfPath(route: Route, isReversed: boolean): FlowName {
  return nameOf(route.sourceAddress, route.destinationAddress, isReversed);
}

/** One connection, with each port after a dot as tcpdump writes it: `tcp-192.0.2.1.40000-198.51.100.7.443`. */
export function nameOfConnection(route: Route, isReversed: boolean): FlowName {
  const { sourceAddress, sourcePort, destinationAddress, destinationPort } = route;
  return nameOf(`${sourceAddress}.${sourcePort}`, `${destinationAddress}.${destinationPort}`, isReversed);
}

function nameOf(source: string, destination: string, isReversed: boolean): FlowName {
  const [from, to] = isReversed ? [destination, source] : [source, destination];
  return { id: `tcp-${from}-${to}`, route: `${from} > ${to}` };
}
