import { probePort, startTree } from '#libs/processes';
import { environmentOf, fillIn, startProblemOf } from './command-line.js';
import type { ProgramApp } from './program.js';
import type { ProgramStarter } from './run-program.js';

/** Its sidecar has seen the last request through by then. */
const STOP_GRACE_MS = 5000;

/** Starts the program's command as a child of this process, on a free port. */
export function localStarter({ program }: ProgramApp): ProgramStarter {
  const { command: [name = '', ...args] = [], dir = '' } = program;
  return {
    async address() {
      const problem = startProblemOf(program);
      if (problem) throw new Error(problem);
      return { host: '127.0.0.1', port: await probePort(0) };
    },
    start(variables, onLine) {
      const env = environmentOf(program, variables, process.env);
      const filled = args.map((argument) => fillIn(argument, variables));
      const tree = startTree(name, filled, { cwd: dir, env, onLine });
      if (tree.pid === undefined) {
        const script = 'If it is a script, its first line must name an interpreter that is there, and not end in CRLF';
        throw new Error(`the system could not run ${name}. ${script}`);
      }
      return { ...tree, stop: () => tree.stop(STOP_GRACE_MS) };
    },
  };
}
