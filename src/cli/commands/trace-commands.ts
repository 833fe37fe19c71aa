import type { Command } from '../options.js';

export const traceCommands: Command[] = [];
