import { serveTasks } from '../../runtime/worker-pool.js';
import { estimateWindow } from './estimate-window.js';

serveTasks(estimateWindow);
