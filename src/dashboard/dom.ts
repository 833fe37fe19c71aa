/** A child of an element. A string becomes text, never markup. */
export type Child = Node | string;

/** Makes an element. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className = '',
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/** A button that submits no form. `name` is its tooltip and what is read aloud, where its text is only a sign. */
export function button(text: Child, onclick: () => void, name?: string): HTMLButtonElement {
  const naming = name && { title: name, ariaLabel: name };
  return Object.assign(element('button', '', text), { type: 'button', onclick }, naming);
}

/** A link within the page. */
export const link = (href: string, ...children: Child[]): HTMLAnchorElement =>
  Object.assign(element('a', '', ...children), { href });

/** A row of a table. The cells at `numberColumns` are set to the right. */
export function tableRow(tag: 'th' | 'td', cells: Child[], numberColumns: number[] = []): HTMLElement {
  const classOf = (column: number): string => (numberColumns.includes(column) ? 'number' : '');
  return element('tr', '', ...cells.map((cell, column) => element(tag, classOf(column), cell)));
}

/** A table that scrolls sideways where it does not fit. */
export const table = (head: HTMLElement, body: HTMLElement): HTMLElement =>
  element('div', 'scrolls', element('table', '', element('thead', '', head), body));

function isSameShell(old: Node, fresh: Node): boolean {
  return old instanceof Element && old.cloneNode().isEqualNode(fresh.cloneNode());
}

/**
 * Gives `parent` these children, and leaves alone what has not changed: the focus stays, text stays selected,
 * and nothing is read aloud again. The new nodes must carry no handlers, as an old one may stand in for them.
 */
export function update(parent: Node, children: Child[]): void {
  children.forEach((child, index) => {
    const fresh = typeof child === 'string' ? new Text(child) : child;
    const old = parent.childNodes[index] as ChildNode | undefined;
    if (!old) parent.appendChild(fresh);
    else if (old.isEqualNode(fresh)) return;
    else if (isSameShell(old, fresh)) update(old, [...fresh.childNodes]);
    else old.replaceWith(fresh);
  });
  while (parent.childNodes.length > children.length) parent.lastChild?.remove();
}
