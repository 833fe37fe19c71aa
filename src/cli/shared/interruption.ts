const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/** Resolves at the first Ctrl-C or SIGTERM. A second one ends the process at once, as usual. */
export function interruption(): Promise<void> {
  return new Promise((resolve) => {
    function onSignal(): void {
      for (const signal of SIGNALS) process.off(signal, onSignal);
      resolve();
    }
    for (const signal of SIGNALS) process.on(signal, onSignal);
  });
}
