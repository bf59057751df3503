import type { Run } from './instance.js';

/** One run made of two: if `first` never serves, `second` may give another in its place. One that was ended gets none. */
export function withSecondTry(first: Run, second: (error: unknown) => Run | undefined): Run {
  let current = first;
  let isEnded = false;
  const serving = first.serving.catch(async (error: unknown) => {
    await first.exited;
    const next = isEnded ? undefined : second(error);
    if (!next) throw error;
    return (current = next).serving;
  });
  const lastExit = (): Run['exited'] => current.exited;
  return {
    get pid() {
      return current.pid;
    },
    get program() {
      return current.program;
    },
    serving,
    exited: serving.then(lastExit, lastExit),
    stop: () => ((isEnded = true), current.stop()),
    kill: () => ((isEnded = true), current.kill()),
  };
}
