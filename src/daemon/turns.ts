/** Runs tasks with the same key one after the other, in the order given, whether or not they fail. */
export class Turns {
  private readonly lastTasks = new Map<string, Promise<unknown>>();

  run<Result>(key: string, task: () => Promise<Result>): Promise<Result> {
    const result = (this.lastTasks.get(key) ?? Promise.resolve()).then(task);
    const forget = (): void => void (this.lastTasks.get(key) === ended && this.lastTasks.delete(key));
    const ended = result.then(forget, forget);
    this.lastTasks.set(key, ended);
    return result;
  }
}

/** Runs `task` again `pauseMs` after each run has ended. The result stops that, and waits for a run under way. */
export function repeat(pauseMs: number, task: () => Promise<void>): () => Promise<void> {
  let isStopped = false;
  let running: Promise<void> | undefined;
  const timer = setTimeout(() => {
    running = task().finally(() => isStopped || timer.refresh());
  }, pauseMs);
  return async () => {
    isStopped = true;
    clearTimeout(timer);
    await running;
  };
}
