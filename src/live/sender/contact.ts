import { InputError } from '../../common/errors.js';
import type { Warning } from '../../common/warning.js';
import type { Channel } from './channel.js';
import { targetText, type Settings } from './settings.js';

/** How long the far end has for its first reply, and for its last. */
export const FIRST_REPLY_SECONDS = 5;
const SILENT_AFTER_SECONDS = 3;
const ABSENT_AFTER_SECONDS = 10;

type Line = Pick<Channel, 'heardAtSeconds' | 'strays' | 'sendFailure'>;

/** Watches whether the far end answers, and words each change. */
export class Contact {
  /** It has been silent for so long that probing at the full rate is pointless. */
  isAbsent = false;
  private isSilent = false;
  private restarts = 0;
  private heardAtSeconds: number | null = null;
  private unansweredSinceSeconds: number | null = null;
  private readonly target: string;

  constructor(
    private readonly settings: Settings,
    private readonly line: Line,
    private readonly notify: (notice: Warning) => void,
  ) {
    this.target = targetText(settings);
  }

  /** Silence counts from a probe, so that a slow rate or a pause of ours is not blamed on the reflector. */
  noteProbe(sentSeconds: number): void {
    this.noteReplies();
    this.unansweredSinceSeconds ??= sentSeconds;
  }

  /** Throws `InputError` if the reflector has had its time to give a first reply, and is not waited for. */
  review(monotonicSeconds: number, restarts: number): void {
    this.noteReplies();
    const silentSeconds = monotonicSeconds - (this.unansweredSinceSeconds ?? monotonicSeconds);
    const mustAnswer = this.heardAtSeconds === null && !this.settings.waitForReflector;
    if (mustAnswer && silentSeconds > FIRST_REPLY_SECONDS) throw this.noReplyError();

    const isSilent = !mustAnswer && silentSeconds > SILENT_AFTER_SECONDS;
    if (isSilent && !this.isSilent)
      this.say('reflector-silent', `does not answer${this.cause()}; still trying`);
    if (!isSilent && this.isSilent) this.say('reflector-back', 'answers again');
    if (restarts > this.restarts)
      this.say('reflector-restarted', 'restarted; the probes it missed are left out');
    this.isSilent = isSilent;
    this.isAbsent = silentSeconds > ABSENT_AFTER_SECONDS;
    this.restarts = restarts;
  }

  noReplyError(): InputError {
    if (this.settings.protocol === 'icmp') {
      const advice = '; check that the host is up, and that it and any firewall let ICMP echoes through';
      return new InputError(`${this.target}: no reply to ICMP echoes${this.cause() || advice}`);
    }
    const keyCheck = this.settings.key ? 'has the same key' : 'needs no key';
    const advice = `; check that it is running there, ${keyCheck} and allows this host, and that UDP gets through`;
    return new InputError(`${this.target}: no reply from a reflector${this.cause() || advice}`);
  }

  private noteReplies(): void {
    if (this.line.heardAtSeconds !== this.heardAtSeconds) this.unansweredSinceSeconds = null;
    this.heardAtSeconds = this.line.heardAtSeconds;
  }

  private cause(): string {
    if (this.line.sendFailure) return ` (sending fails: ${this.line.sendFailure})`;
    if (this.line.strays === 0 || this.settings.protocol === 'icmp' || this.heardAtSeconds !== null)
      return '';
    return ` (what comes back is not STAMP${this.settings.key ? ' signed with this key' : ''})`;
  }

  private say(code: string, news: string): void {
    const farEnd = this.settings.protocol === 'icmp' ? 'host' : 'reflector';
    this.notify({ code, message: `the ${farEnd} at ${this.target} ${news}` });
  }
}
