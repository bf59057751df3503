import { spawn } from 'node:child_process';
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
    const child = spawn('git', [`--git-dir=${gitDir}`, ...args], {
      env: environmentFor(config),
      stdio: ['ignore', 'pipe', 'pipe'],
      windowsHide: true,
    });
    const output: Buffer[] = [];
    let outputBytes = 0;
    let complaints = '';
    let stopTimer = (): void => {};
    const fail = (problem: string): void => {
      stopTimer();
      child.kill();
      reject(new CodedError('GIT_FAILED', maskUrl(problem)));
    };
    const restartTimer = (): void => {
      stopTimer();
      stopTimer = clock.after(silenceMs, () => fail(`git ${args[0]} was silent for ${silenceMs} ms`));
    };

    restartTimer();
    child.stdout.on('data', (chunk: Buffer) => {
      restartTimer();
      if ((outputBytes += chunk.length) > MAX_OUTPUT_BYTES) fail(`git ${args[0]} printed more than 64 MB`);
      else output.push(chunk);
    });
    child.stderr.setEncoding('utf8').on('data', (text: string) => {
      restartTimer();
      complaints = (complaints + text).slice(-4000);
    });
    child.on('error', (error) => fail(`The git backend needs the git command on the PATH (${error.message})`));
    child.on('close', (code) => {
      if (code !== 0)
        return fail(/^(?:fatal|error): (.*)/m.exec(complaints)?.[1] ?? `git ${args[0]} ended with ${code}`);
      stopTimer();
      resolve(Buffer.concat(output));
    });
  });
}
