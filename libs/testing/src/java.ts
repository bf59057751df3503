import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { type AppProcess, ROOT, startProcess, untilStarted } from './processes.js';
import { freePort } from './servers.js';

type JavaProgram = 'eureka-server' | 'config-server' | 'booking-service' | 'zipkin' | 'zuul' | 'cloud-gateway';

/** A test wants a JVM that starts quickly and stays small, not one that is fast once warm. */
export const QUICK_START = ['-Xmx256m', '-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'];

export function jarOf(program: string): string {
  const jar = join(ROOT, 'interop/spring', program, 'target', `${program}.jar`);
  if (!existsSync(jar)) throw new Error(`${jar} is missing. Build it with: mvn --file interop/pom.xml package`);
  return jar;
}

/** Runs a program in interop/spring that reads its input to the end, and gives what it printed. */
export async function runJava(program: string, input: string): Promise<string> {
  const run = promisify(execFile)('java', [...QUICK_START, '-jar', jarOf(program)], { maxBuffer: 2 ** 26 });
  // If it ends early, its own error says why.
  run.child.stdin?.on('error', () => {}).end(input);
  return (await run).stdout;
}

/** Starts one of the programs in interop/spring on loopback, and waits until it serves. */
export async function startJava(
  program: JavaProgram,
  settings: Readonly<Record<string, string | number | boolean>> = {},
  jvmOptions: readonly string[] = QUICK_START,
): Promise<AppProcess> {
  const jar = jarOf(program);
  const port = Number(settings['server.port'] ?? (await freePort()));
  const listen =
    program === 'zipkin'
      ? { 'armeria.ports[0].port': port, 'armeria.ports[0].ip': '127.0.0.1', 'armeria.ports[0].protocols[0]': 'http' }
      : { 'server.port': port, 'server.address': '127.0.0.1' };
  const args = Object.entries({ ...settings, ...listen }).map(([key, value]) => `--${key}=${value}`);
  const started = startProcess('java', [...jvmOptions, '-jar', jar, ...args]);
  await untilStarted(program, started, /Started \w+ in |Serving HTTP at/, 170_000);
  return { ...started, port, url: `http://127.0.0.1:${port}` };
}

/** Spring's Eureka Server, alone unless `settings` name peers, and with its 30-second read cache off. */
export async function startEureka(
  settings: Parameters<typeof startJava>[1] = {},
  jvmOptions?: readonly string[],
): Promise<AppProcess> {
  const port = Number(settings['server.port'] ?? (await freePort()));
  const self = `http://127.0.0.1:${port}/eureka/`;
  return startJava(
    'eureka-server',
    {
      'server.port': port,
      'eureka.client.service-url.defaultZone': self,
      'eureka.server.my-url': self,
      'eureka.server.use-read-only-response-cache': false,
      ...settings,
    },
    jvmOptions,
  );
}
