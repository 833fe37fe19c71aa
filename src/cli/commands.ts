import { analyzeCommand } from './analyze/command.js';
import { checkCommand } from './check/command.js';
import { completionCommand } from './completion/command.js';
import { extractCommand } from './extract/command.js';
import { flowsCommand } from './flows/command.js';
import { labCommand } from './lab/command.js';
import { probeCommand } from './probe/command.js';
import { pushCommand } from './push/command.js';
import { reflectCommand } from './reflect/command.js';
import { serveCommand } from './serve/command.js';
import { simulateCommand } from './simulate/command.js';
import { validateCommand } from './validate/command.js';
import type { Command } from './shared/command.js';

/** Every command, in the order of the help. Each has a folder of its name. */
export const COMMANDS: Command[] = [
  checkCommand,
  analyzeCommand,
  probeCommand,
  reflectCommand,
  flowsCommand,
  extractCommand,
  serveCommand,
  pushCommand,
  simulateCommand,
  validateCommand,
  labCommand,
  completionCommand(() => COMMANDS),
];
