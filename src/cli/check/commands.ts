import type { Command } from '../options.js';
import { checkCommand } from './check-command.js';
import { reflectCommand } from './reflect-command.js';

/** The commands at the two ends of a check. */
export const checkCommands: Command[] = [checkCommand, reflectCommand];
