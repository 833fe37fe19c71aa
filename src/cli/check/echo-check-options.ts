import { textOption } from '../shared/options.js';

/** The flags of `check` that need no reflector, and that of the hops. */
export const echoCheckOptions = {
  icmp: {
    type: 'boolean',
    describe: 'No reflector: time ICMP echoes to a host, beside a download or an upload',
  },
  download: { ...textOption('With --icmp: a large file to fetch as the load'), implies: 'icmp' },
  upload: { ...textOption('With --icmp: a URL that accepts POST, to send the load to'), implies: 'icmp' },
  hops: {
    type: 'boolean',
    describe: 'Time the routers on the way, to find where the queue is; --no-hops leaves them alone',
    defaultDescription: 'with --icmp, or where an ICMP socket can be had',
  },
} as const;
