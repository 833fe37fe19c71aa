import type { PathSummary } from '../daemon/feed/messages.js';
import { Connection } from './connection.js';
import { element } from './dom.js';
import { Frame } from './frame.js';
import type { MOVES } from './history/range-picker.js';
import { installShortcuts } from './keys.js';
import { Overview } from './overview/overview.js';
import { PathView } from './path/path-view.js';
import { hashOf, placeIn } from './place.js';
import './dashboard.css';

/** Undefined until the daemon has answered. */
let paths: PathSummary[] | undefined;

const connection: Connection = new Connection({
  onState: (state) => frame.showState(state),
  onListing(listing) {
    // An overview of one path would only be a step on the way to it.
    const isLoneAndNew = !paths?.length && listing.paths.length === 1 && !location.hash;
    if (isLoneAndNew) history.replaceState(null, '', hashOf({ path: listing.paths[0].name }));
    paths = listing.paths;
    frame.showListing(listing);
    showPlace();
  },
  onMessage: (message) => view.take(message),
});
const frame = new Frame((token) => connection.useToken(token));
const overview = new Overview();
const view = new PathView(connection);
const main = element('main', '', view.root, overview.root);

function showPlace(): void {
  if (!paths) return;
  const place = placeIn(location.hash);
  main.classList.toggle('has-path', place.path !== undefined);
  overview.show(paths, { place, nowSeconds: connection.nowSeconds() });
  view.show(
    place,
    paths.find(({ name }) => name === place.path),
  );
  // A tab in the background still tells of trouble.
  const downCount = paths.filter(({ state }) => state !== 'up').length;
  const parts = [downCount > 0 && `${downCount} not up`, place.path, 'queuescope'];
  document.title = parts.filter(Boolean).join(' · ');
}

const moveRange = (key: string): unknown =>
  !view.history.root.hidden && view.history.picker.move(key as keyof typeof MOVES);

const keyHelp = installShortcuts([
  { keys: ['/'], meaning: 'Find a path', act: () => overview.search.focus() },
  {
    keys: ['j', 'k'],
    meaning: 'Next path, previous path',
    act: (key) => overview.step(key === 'j' ? 1 : -1),
  },
  {
    keys: ['Escape'],
    meaning: 'All paths',
    act: () => (location.hash = hashOf({ range: placeIn(location.hash).range })),
  },
  { keys: ['ArrowLeft', 'ArrowRight'], meaning: 'Earlier, later', act: moveRange },
  { keys: ['+', '-'], meaning: 'Zoom in, zoom out', act: moveRange },
]);

// The focus goes along between the overview and a path, so that Tab carries on from where the reader is.
window.onhashchange = ({ oldURL, newURL }) => {
  showPlace();
  const [left, entered] = [oldURL, newURL].map((url) => placeIn(new URL(url).hash).path);
  if (entered && !left) view.root.focus({ preventScroll: true });
  if (left && !entered) overview.focusOn(left);
};
frame.bar.append(...keyHelp);
document.body.append(frame.bar, frame.notices, main);
void connection.poll();
