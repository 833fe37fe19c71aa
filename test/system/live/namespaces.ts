// Network namespaces that one test builds, runs programs in, and takes down when it ends.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';

let built = 0;

export class Namespaces<Role extends string> {
  private readonly prefix = `queuescope-${process.pid}-${built++}`;
  private readonly started = [];

  constructor(roles: readonly Role[]) {
    for (const role of roles) {
      execFileSync('ip', ['netns', 'add', this.namespace(role)]);
      onTestFinished(() => void execFileSync('ip', ['netns', 'del', this.namespace(role)]));
    }
    onTestFinished(
      async () => void (await Promise.all(this.started.map((program) => program.stop('SIGKILL')))),
    );
  }

  run(role: Role, ...commands: string[]) {
    execFileSync('ip', ['netns', 'exec', this.namespace(role), 'sh', '-ec', commands.join('\n')]);
  }

  start(role: Role, command: string[]) {
    const child = spawn('ip', ['netns', 'exec', this.namespace(role), ...command]);
    const closed = once(child, 'close');
    const program = {
      stdout: '',
      stderr: '',
      exitCode: closed.then(([code]) => code),
      stop: (signal: NodeJS.Signals = 'SIGINT') => (child.kill(signal), closed),
    };
    child.stdout.on('data', (text) => (program.stdout += text));
    child.stderr.on('data', (text) => (program.stderr += text));
    this.started.push(program);
    return program;
  }

  /** A `tbf` shaper with a `pfifo` queue, on a device's way out. */
  shape(role: Role, device: string, capacityBps: number, limitPackets: number, burstBytes = 1600) {
    this.run(
      role,
      `tc qdisc add dev ${device} root handle 1: tbf rate ${capacityBps}bit burst ${burstBytes} limit 10000000`,
      `tc qdisc add dev ${device} parent 1:1 pfifo limit ${limitPackets}`,
    );
  }

  /** Joins two namespaces by a cable; each end is a role, the device's name and its address in a /24. */
  protected connect(...ends: [Role, string, string][]) {
    const [[role, device], [peer, peerDevice]] = ends;
    this.run(role, `ip link add ${device} type veth peer name ${peerDevice} netns ${this.namespace(peer)}`);
    for (const [owner, name, address] of ends) {
      // With offloads on, the shaper would queue bundles of packets as one.
      const offloads = `ethtool -K ${name} tso off gso off gro off`;
      this.run(owner, `ip addr add ${address}/24 dev ${name}`, offloads, `ip link set ${name} up`);
    }
  }

  private namespace(role: Role) {
    return `${this.prefix}-${role}`;
  }
}
