import type { Command } from '../options.js';

export const simulationCommands: Command[] = [];
