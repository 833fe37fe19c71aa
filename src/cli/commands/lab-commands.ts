import type { Command } from '../options.js';

export const labCommands: Command[] = [];
