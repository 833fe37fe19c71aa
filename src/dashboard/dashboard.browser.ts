import type { PathSummary } from '../daemon/feed/messages.js';
import { Connection, type ConnectionState } from './connection.js';
import { element } from './dom.js';
import { PathList } from './path-list.js';
import { PathView } from './path-view.js';
import './dashboard.css';

const STATE_TEXT: Record<ConnectionState, string> = {
  live: 'live',
  reconnecting: 'connection lost, trying again',
  'needs-token': 'token needed',
};

const byName = new Intl.Collator(undefined, { numeric: true });
const list = new PathList();
const view = new PathView();
const status = element('p', 'status', 'connecting');
const tokenField = element('input');
const tokenForm = element(
  'form',
  'card',
  element('label', '', "The daemon's token ", tokenField),
  element('button', '', 'Connect'),
);
const welcome = element(
  'section',
  'card',
  element('h2', '', 'No paths yet'),
  element('p', '', 'A path appears here once probes come in. For example:'),
  element('pre', '', `queuescope push TRACE --to ${location.origin} --path NAME`),
  element('pre', '', `queuescope probe HOST:PORT --to ${location.origin}`),
);
let paths: PathSummary[] = [];

const connection = new Connection({
  onState(state) {
    const wasTokenTried = state === 'needs-token' && tokenField.value !== '';
    status.textContent = wasTokenTried ? 'the token is wrong' : STATE_TEXT[state];
    document.body.dataset.state = state;
    tokenForm.hidden = state !== 'needs-token';
  },
  onPaths(latest) {
    paths = latest.sort((a, b) => byName.compare(a.name, b.name));
    welcome.hidden = paths.length > 0;
    showSelected();
  },
  onMessage: (message) => view.take(message),
});

/** The path that the URL names; failing that the one on show, or the first. */
function showSelected(): void {
  const selected =
    paths.find(({ name }) => `#${encodeURIComponent(name)}` === location.hash) ??
    paths.find(({ name }) => name === view.path) ??
    paths.at(0);
  list.show(paths, selected?.name);
  if (selected?.name === view.path) return;
  view.turnTo(selected?.name);
  connection.watch(selected?.name);
}

status.role = 'status';
Object.assign(tokenField, { type: 'password', required: true, autocomplete: 'off' });
tokenForm.hidden = welcome.hidden = true;
tokenForm.onsubmit = (event) => {
  event.preventDefault();
  connection.useToken(tokenField.value.replace(/[^!-~]/g, ''));
};
window.onhashchange = showSelected;

document.body.append(
  element('header', 'top', element('h1', '', 'queuescope'), status),
  element('div', 'columns', list.root, element('main', '', tokenForm, welcome, view.root)),
);
void connection.poll();
