import type { Command } from '../options.js';

export const daemonCommands: Command[] = [];
