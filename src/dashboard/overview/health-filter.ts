import { formatCount } from '../../common/units.js';
import type { PathSummary } from '../../daemon/feed/messages.js';
import { button, element, update } from '../dom.js';
import { healthOf, HEALTHS, type Health } from '../health.js';
import { healthMark } from '../marks.js';

/** Counts the paths of each health. Pressing a count keeps only those paths, and pressing it again all. */
export class HealthFilter {
  readonly root = element('div', 'counts');
  private chosen: Health | undefined;
  private readonly buttons = new Map<Health, HTMLButtonElement>();

  constructor(onChange: () => void) {
    for (const health of HEALTHS) {
      const choose = (): void => {
        this.chosen = this.chosen === health ? undefined : health;
        onChange();
      };
      this.buttons.set(health, button('', choose));
    }
    Object.assign(this.root, { role: 'group', ariaLabel: 'Show only' }).append(...this.buttons.values());
  }

  show(paths: PathSummary[]): void {
    const healths = paths.map(healthOf);
    for (const [health, made] of this.buttons) {
      const count = healths.filter((other) => other === health).length;
      made.hidden = count === 0 && health !== this.chosen;
      made.ariaPressed = String(health === this.chosen);
      update(made, [element('strong', '', formatCount(count)), ' ', healthMark(health)]);
    }
  }

  passes(path: PathSummary): boolean {
    return !this.chosen || healthOf(path) === this.chosen;
  }
}
