import type { Route } from '../packet/route.js';

/** A flow's id, and its route for people. */
export interface FlowName {
  id: string;
  route: string;
}

const nameOf = (from: string, to: string): FlowName => ({
  id: `tcp-${from}-${to}`,
  route: `${from} > ${to}`,
});

/** All the connections from one host to another: `tcp-192.0.2.1-198.51.100.7`. */
export const nameOfPath = (route: Route): FlowName => nameOf(route.sourceAddress, route.destinationAddress);

/** One connection, with each port after a dot as tcpdump writes it: `tcp-192.0.2.1.40000-198.51.100.7.443`. */
export const nameOfConnection = (route: Route): FlowName =>
  nameOf(
    `${route.sourceAddress}.${route.sourcePort}`,
    `${route.destinationAddress}.${route.destinationPort}`,
  );
