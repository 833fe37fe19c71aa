// Small pieces that the overview and a path's page share.
import { element } from './dom.js';
import type { Health } from './health.js';

/** A health in colour and in words, so that neither has to be relied on alone. */
export const healthMark = ({ word, tone, meaning }: Health): HTMLElement =>
  Object.assign(element('span', `health ${tone}`, word), { title: meaning });

/** The daemon's reasons are written to follow a colon, and here stand alone. A file's name keeps its case. */
export const capitalized = (text: string): string =>
  text.replace(/^[a-z](?=[a-z]* )/, (letter) => letter.toUpperCase());
