// Three network namespaces in a row, sender, router and receiver, with a shaper on the router's way out.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished, vi } from 'vitest';
import { CLI } from '../../support/cli.js';

export const QUEUESCOPE = [process.execPath, CLI];
export const untilSaid = (read, text) =>
  vi.waitFor(() => expect(read()).toContain(text), { timeout: 30_000 });

export const RECEIVER_ADDRESS = '198.18.2.2';
const ROLES = ['sender', 'router', 'receiver'] as const;
type Role = (typeof ROLES)[number];

let built = 0;

export class Bottleneck {
  private readonly prefix = `queuescope-${process.pid}-${built++}`;
  private readonly started = [];

  /** Everything is taken down when the current test ends. */
  constructor(capacityBps: number, limitPackets: number) {
    for (const role of ROLES) {
      execFileSync('ip', ['netns', 'add', this.namespace(role)]);
      onTestFinished(() => void execFileSync('ip', ['netns', 'del', this.namespace(role)]));
    }
    onTestFinished(
      async () => void (await Promise.all(this.started.map((program) => program.stop('SIGKILL')))),
    );
    this.connect('sender', 'in0', '198.18.1');
    this.connect('receiver', 'out0', '198.18.2');
    this.run(
      'router',
      'echo 1 > /proc/sys/net/ipv4/ip_forward',
      `tc qdisc add dev out0 root handle 1: tbf rate ${capacityBps}bit burst 1600 limit 10000000`,
      `tc qdisc add dev out0 parent 1:1 pfifo limit ${limitPackets}`,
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

  private namespace(role: Role) {
    return `${this.prefix}-${role}`;
  }

  private connect(host: Role, routerDevice: string, network: string) {
    // With offloads on, the shaper would queue bundles of packets as one.
    const bringUp = (device, address) => [
      `ip addr add ${address}/24 dev ${device}`,
      `ethtool -K ${device} tso off gso off gro off`,
      `ip link set ${device} up`,
    ];
    const link = `ip link add ${routerDevice} type veth peer name eth0 netns ${this.namespace(host)}`;
    this.run('router', link, ...bringUp(routerDevice, `${network}.1`));
    this.run(host, ...bringUp('eth0', `${network}.2`), `ip route add 198.18.0.0/16 via ${network}.1`);
  }
}
