// A program that someone else runs, at a fixed address on this machine.
import { isAnswered } from '#libs/processes';
import { type App, portsOf } from '#libs/sandbox';
import type { Address, ProgramApp } from './program.js';
import type { ProgramStarter } from './run-program.js';

export function addressIn(url: string): Address {
  const { hostname, port } = new URL(url);
  return { host: hostname.replace(/^\[|\]$/g, ''), port: Number(port || 80) };
}

/** Whether nothing listens at that address. */
export async function isAway(url: string): Promise<boolean> {
  const { host, port } = addressIn(url);
  const hosts = host === 'localhost' ? ['127.0.0.1', '::1'] : [host];
  return !(await Promise.all(hosts.map((each) => isAnswered(port, each)))).includes(true);
}

/** A sidecar in front of the sandbox's own port would send requests in a circle, or give the console a route. */
export function ownPortProblem(url: string, apps: readonly App[], offset: number): string | undefined {
  const { port } = addressIn(url);
  const owner = apps.find((app) => portsOf(app).includes(port - offset));
  return owner && `port ${port} is the sandbox's own, for ${owner.name}. Run the program on another port`;
}

export function adoptedStarter(
  { program: { url = '' } }: ProgramApp,
  apps: readonly App[],
  offset: number,
): ProgramStarter {
  const problem = ownPortProblem(url, apps, offset);
  return { address: () => (problem ? Promise.reject(new Error(problem)) : Promise.resolve(addressIn(url))) };
}
