import { execFile, type ChildProcess } from 'node:child_process';
import { causeOf } from '../../common/errors.js';
import { monotonicSeconds } from '../clock.js';
import type { SendTime } from '../socket/packet-socket.js';
import { answerIn, PING_WAIT_SECONDS, pingCommand } from './ping-dialects.js';
import type { EchoAnswer, EchoRequest, Pinger } from './pinger.js';

// Each lost echo keeps a process waiting. Past this many, the oldest is given up.
const MOST_PROCESSES = 200;
const NO_PING = 'there is no `ping` program, and no ICMP socket can be opened';

/**
 * The fallback: the system's `ping`, which has the privilege that we lack. It runs once for each echo, since left
 * running it would space them evenly, and on some systems no closer than a second.
 */
export class SystemPinger implements Pinger {
  readonly hasKernelTimes = false;
  sendFailure: string | null = null;
  private readonly running = new Set<ChildProcess>();

  send(request: EchoRequest, onAnswer: (answer: EchoAnswer) => void): SendTime {
    if (this.running.size >= MOST_PROCESSES) this.end([...this.running][0]);
    const [program, ...words] = pingCommand(request, process.platform);
    const env = { PATH: process.env.PATH, SystemRoot: process.env.SystemRoot, LC_ALL: 'C' };
    const options = { env, timeout: 1000 * (PING_WAIT_SECONDS + 1), windowsHide: true };
    try {
      const child = execFile(program, words, options, (error, output, complaint) => {
        if (!this.running.delete(child)) return;
        const answer = answerIn(output);
        if (answer) onAnswer(answer);
        else if (error?.code === 'ENOENT') this.sendFailure = NO_PING;
        else if (complaint.trim()) this.sendFailure = complaint.trim().split('\n')[0];
      });
      this.running.add(child);
    } catch (error) {
      this.sendFailure = `${program}: ${causeOf(error)}`;
    }
    return { atSeconds: monotonicSeconds(), isStalled: false };
  }

  close(): void {
    for (const child of this.running) this.end(child);
  }

  private end(child: ChildProcess): void {
    this.running.delete(child);
    if (child.pid !== undefined) child.kill();
  }
}
