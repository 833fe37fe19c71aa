import { button, element } from './dom.js';

/** What some keys do. They are named as in `KeyboardEvent.key`. */
export interface Shortcut {
  keys: string[];
  meaning: string;
  /** Returns false if the key has no use just now, which leaves it to the browser. */
  act: (key: string) => unknown;
}

const KEY_SIGNS: Record<string, string> = { ArrowLeft: '←', ArrowRight: '→', Escape: 'Esc' };
/** On many keyboards the plus needs Shift. */
const SAME_KEYS: Record<string, string> = { '=': '+' };

/** Makes the keys work, and returns a button that lists them, as `?` does. */
export function installShortcuts(shortcuts: Shortcut[]): HTMLElement[] {
  const terms = shortcuts.flatMap(({ keys, meaning }) => [
    element('dt', '', ...keys.map((key) => element('kbd', '', KEY_SIGNS[key] ?? key))),
    element('dd', '', meaning),
  ]);
  const close = button('Close', () => help.close());
  const help = element('dialog', 'card', element('h2', '', 'Keys'), element('dl', 'points', ...terms), close);
  help.ariaLabel = 'Keys';
  const all = [...shortcuts, { keys: ['?'], act: () => help.showModal() }];

  document.addEventListener('keydown', (event) => {
    const isTyping = event.target instanceof HTMLInputElement;
    if (isTyping || help.open || event.ctrlKey || event.metaKey || event.altKey) return;
    const key = SAME_KEYS[event.key] ?? event.key;
    const shortcut = all.find(({ keys }) => keys.includes(key));
    if (shortcut && shortcut.act(key) !== false) event.preventDefault();
  });
  return [
    Object.assign(
      button('Keys', () => help.showModal()),
      { className: 'keys' },
    ),
    help,
  ];
}
