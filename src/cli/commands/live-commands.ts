import type { Command } from '../options.js';

export const liveCommands: Command[] = [];
