import { dynoHash, hashedPart } from './dyno-hash.js';
import type { Candidate, Choice, Rule } from './rule.js';
import { roundRobin } from './simple-rules.js';

interface RackOptions {
  /** The rack that is asked first. Without one it is the rack of the first host. */
  readonly localRack?: string;
  /** When false, the remote racks come before the local one. */
  readonly localAffinity?: boolean;
  /** The most remote racks that one choice looks at. */
  readonly maxRemoteRacks?: number;
}

/** Picks a rack's host for a key. `ring` is the whole rack, by token; `usable` says who may be picked. */
type PickInRack = <C extends Candidate>(
  ring: readonly C[],
  usable: (each: C) => boolean,
  choice: Choice<C>,
) => C | undefined;

function ringsOf<C extends Candidate>(all: readonly C[]): Map<string | undefined, C[]> {
  const rings = new Map<string | undefined, C[]>();
  for (const each of all) rings.set(each.host.zone, [...(rings.get(each.host.zone) ?? []), each]);
  for (const ring of rings.values()) ring.sort((a, b) => (a.host.token ?? 0) - (b.host.token ?? 0));
  return rings;
}

/** Dyno's order: the local rack, then the remote ones in rotation. It finds nothing when all of them are down. */
function withRackFallback(
  pick: PickInRack,
  { localRack, localAffinity = true, maxRemoteRacks = 3 }: RackOptions,
): Rule {
  const ringsByHosts = new WeakMap<object, Map<string | undefined, Candidate[]>>();
  let rotation = 0;
  return {
    choose<C extends Candidate>(candidates: readonly C[], choice: Choice<C>) {
      const { all } = choice;
      if (!ringsByHosts.has(all)) ringsByHosts.set(all, ringsOf(all));
      const rings = ringsByHosts.get(all) as Map<string | undefined, C[]>;
      const usable = (each: C): boolean => each.isUp && (candidates === all || candidates.includes(each));
      const local = rings.get(localRack ?? all[0]?.host.zone);

      const inLocal = (): C | undefined => local && pick(local, usable, choice);
      const inRemote = (): C | undefined => {
        const remote = [...rings.values()].filter((ring) => ring !== local && ring.some(usable));
        const first = rotation++;
        for (let step = 0; step < Math.min(remote.length, maxRemoteRacks); step++) {
          const found = pick(remote[(first + step) % remote.length] ?? [], usable, choice);
          if (found) return found;
        }
        return undefined;
      };
      return localAffinity ? (inLocal() ?? inRemote()) : (inRemote() ?? inLocal());
    },
  };
}

/**
 * The host that owns the key: the one with the smallest token not below its hash, wrapping round at the end. If it is
 * down, the owner in another rack. Never another host of the same rack, which would not have the data.
 */
export function tokenAware(options: RackOptions & { readonly hashTag?: string } = {}): Rule {
  return withRackFallback((ring, usable, { key = '' }) => {
    const hash = dynoHash(hashedPart(key, options.hashTag));
    const owner = ring.find(({ host }) => (host.token ?? 0) >= hash) ?? ring[0];
    return owner && usable(owner) ? owner : undefined;
  }, options);
}

/** Any host of the rack in turn, for hosts that pass each key on to its owner themselves, as Dynomite's do. */
export function rackRoundRobin(options: RackOptions = {}): Rule {
  const inTurn = roundRobin();
  return withRackFallback((ring, usable, choice) => inTurn.choose(ring.filter(usable), choice), options);
}
