// What a container can learn from Compose's network, with no access to Docker itself.
import { Resolver } from 'node:dns/promises';
import { BlockList } from 'node:net';
import { hostname, networkInterfaces } from 'node:os';
import { CodedError } from '#libs/core';

/** Docker answers for a running container at once. Any other name it passes on, perhaps to a server that is away. */
const resolver = new Resolver({ timeout: 1500, tries: 1 });

function ownInterface(): { address: string; cidr: string | null } {
  const all = Object.values(networkInterfaces()).flat();
  const own = all.find((each) => each?.family === 'IPv4' && !each.internal);
  if (own) return own;
  throw new CodedError('NO_NETWORK', 'This container has no IPv4 address, so the other apps cannot reach it.');
}

export const ownAddress = (): string => ownInterface().address;

/** The service's own name for its first container, and `<service>-2` and so on for those of `--scale`. */
export async function ownName(service: string): Promise<string> {
  const address = ownAddress();
  // `reverse` would drop the answer, for the underscore in the network's name.
  const [name = ''] = await resolver
    .resolvePtr(`${address.split('.').reverse().join('.')}.in-addr.arpa`)
    .catch(() => []);
  const isAlone = async (): Promise<boolean> => String(await resolver.resolve4(service).catch(() => [])) === address;
  // A container has no number if it was given a name, or if the engine keeps names to itself.
  const number = new RegExp(`${service}[-_](\\d+)(\\.|$)`).exec(name)?.[1];
  const replica = number ?? ((await isAlone()) ? '1' : hostname().slice(0, 6));
  return replica === '1' ? service : `${service}-${replica}`;
}

/** Those of the services that have a container. A machine of the same name on the user's own network does not count. */
export async function runningAmong(services: readonly string[]): Promise<string[]> {
  const { address, cidr } = ownInterface();
  const network = new BlockList();
  network.addSubnet(address, Number(cidr?.split('/')[1] ?? 32));
  const found = await Promise.all(services.map((name) => resolver.resolve4(name).catch((): string[] => [])));
  return services.filter((_, index) => found[index]?.some((other) => network.check(other)));
}
