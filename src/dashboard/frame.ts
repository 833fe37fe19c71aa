// What the page says of the daemon itself: the connection, the token, its faults, and that it has no paths yet.
import type { ConnectionState, PathListing } from './connection.js';
import { element, link, update } from './dom.js';
import { dateTimeText } from './time-text.js';

const STATE_TEXT: Record<ConnectionState, string> = {
  live: 'live',
  reconnecting: 'connection lost, trying again',
  'needs-token': 'token needed',
};

/** The bar at the top, and the notices under it. */
export class Frame {
  private readonly status = element('p', 'status', 'connecting');
  private readonly faults = element('div', 'faults');
  private readonly tokenField = element('input');
  private readonly tokenForm = element(
    'form',
    'card',
    element('label', '', "The daemon's token ", this.tokenField),
    element('button', '', 'Connect'),
  );
  private readonly welcome = element(
    'section',
    'card',
    element('h2', '', 'No paths yet'),
    element('p', '', 'A path appears here once probes come in. For example:'),
    element('pre', '', `queuescope push TRACE --to ${location.origin} --path NAME`),
    element('pre', '', `queuescope probe HOST:PORT --to ${location.origin}`),
  );
  readonly bar = element('header', 'top', element('h1', '', link('#', 'queuescope')), this.status);
  readonly notices = element('div', 'notices', this.faults, this.tokenForm, this.welcome);

  constructor(onToken: (token: string) => void) {
    this.status.role = 'status';
    this.faults.role = 'alert';
    Object.assign(this.tokenField, { type: 'password', required: true, autocomplete: 'off' });
    this.tokenForm.hidden = this.welcome.hidden = true;
    this.tokenForm.onsubmit = (event) => {
      event.preventDefault();
      onToken(this.tokenField.value.replace(/[^!-~]/g, ''));
    };
  }

  showState(state: ConnectionState): void {
    const needsToken = state === 'needs-token';
    update(this.status, [needsToken && this.tokenField.value ? 'the token is wrong' : STATE_TEXT[state]]);
    document.body.dataset.state = state;
    this.tokenForm.hidden = !needsToken;
    if (needsToken) this.tokenField.focus();
  }

  showListing({ faults, paths }: PathListing): void {
    this.welcome.hidden = paths.length > 0;
    const lines = faults.map(({ part, cause, sinceSeconds }) => {
      const lead = element(
        'strong',
        '',
        `The daemon's ${part} has a fault, since ${dateTimeText(sinceSeconds)}: `,
      );
      return element('p', 'trouble down', lead, cause);
    });
    update(this.faults, lines);
  }
}
