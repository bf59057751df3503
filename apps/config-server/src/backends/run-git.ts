import { execFile } from 'node:child_process';
import { type Clock, CodedError, maskUrl } from '#libs/core';

const MAX_OUTPUT_BYTES = 64 * 1024 * 1024;

interface GitCall {
  readonly gitDir: string;
  readonly clock: Clock;
  /** The call fails after this long without any output. */
  readonly silenceMs: number;
  /** Git settings. They travel in the environment, so that a password never shows in the list of processes. */
  readonly config?: Readonly<Record<string, string>>;
}

function environmentFor(config: Readonly<Record<string, string>>): NodeJS.ProcessEnv {
  const first = Number(process.env['GIT_CONFIG_COUNT'] ?? 0);
  const entries = Object.entries(config);
  const env: NodeJS.ProcessEnv = {
    ...process.env,
    GIT_TERMINAL_PROMPT: '0',
    GIT_CONFIG_COUNT: String(first + entries.length),
  };
  entries.forEach(([key, value], at) => {
    env[`GIT_CONFIG_KEY_${first + at}`] = key;
    env[`GIT_CONFIG_VALUE_${first + at}`] = value;
  });
  return env;
}

/** Runs the `git` command, without a shell, and returns what it printed. */
export function runGit(args: readonly string[], { gitDir, clock, silenceMs, config = {} }: GitCall): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const fail = (problem: string): void => reject(new CodedError('GIT_FAILED', maskUrl(problem)));
    const options = { env: environmentFor(config), maxBuffer: MAX_OUTPUT_BYTES, encoding: null, windowsHide: true };
    const child = execFile('git', [`--git-dir=${gitDir}`, ...args], options, (error, output, complaints) => {
      stopTimer();
      if (!error) resolve(output);
      else if (error.code === 'ERR_CHILD_PROCESS_STDIO_MAXBUFFER') fail(`git ${args[0]} printed more than 64 MB`);
      else if (error.syscall) fail(`The git backend needs the git command on the PATH (${error.message})`);
      else fail(/^(?:fatal|error): (.*)/m.exec(String(complaints))?.[1] ?? `git ${args[0]} ended with ${error.code}`);
    });
    const giveUp = (): void => {
      fail(`git ${args[0]} was silent for ${silenceMs} ms`);
      child.kill();
    };
    let stopTimer = clock.after(silenceMs, giveUp);
    const restartTimer = (): void => {
      stopTimer();
      stopTimer = clock.after(silenceMs, giveUp);
    };
    child.stdin?.end();
    child.stdout?.on('data', restartTimer);
    child.stderr?.on('data', restartTimer);
  });
}
