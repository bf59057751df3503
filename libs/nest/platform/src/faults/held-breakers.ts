import type { Breakers } from '#libs/breaker';
import type { HeldBreaker } from '#libs/chaos';
import { placeOf, relaxed, type SettingsView } from '#libs/config';

/** The setting behind each state in which a breaker does not decide for itself. */
const SETTING_OF: Readonly<Record<string, string>> = {
  FORCED_OPEN: 'forceOpen',
  FORCED_CLOSED: 'forceClosed',
  DISABLED: 'enabled',
};

/** A file may put brackets around a command's name, and the environment writes dots as underscores. */
const plain = (key: string): string => relaxed(key).replace(/[.[\]]/g, '');

/** The breakers that are forced or switched off by a lasting setting, which taking back the overrides does not free. */
export function heldBreakers(breakers: Breakers, { sources }: SettingsView): HeldBreaker[] {
  return breakers.commands().flatMap(({ key: name, state, properties }) => {
    const setting = SETTING_OF[state];
    if (setting === undefined) return [];
    const keys = [
      ...[name, 'default'].map((command) => `hystrix.command.${command}.circuitBreaker.${setting}`),
      ...(properties.resilience4j?.circuitBreaker?.prefixes ?? []).map((prefix) => `${prefix}.initialState`),
    ];
    const [winner] = keys
      .map(plain)
      .flatMap((wanted) =>
        sources.flatMap((source) =>
          [...source.properties].flatMap(([key, property]) => (plain(key) === wanted ? { source, key, property } : [])),
        ),
      );
    if (!winner || winner.source.name === 'overrides') return [];
    return { name, state, key: winner.key, place: placeOf(winner.source, winner.property) };
  });
}
