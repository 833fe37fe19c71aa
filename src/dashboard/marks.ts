// Small pieces that the overview and a path's page share.
import { element } from './dom.js';
import type { Health } from './health.js';

/** A health in colour and in words, so that neither has to be relied on alone. */
export const healthMark = ({ word, tone, meaning }: Health): HTMLElement =>
  Object.assign(element('span', `health ${tone}`, word), { title: meaning });

/** The daemon's reasons are written to follow a colon; on the page they stand alone. */
export const capitalized = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);
