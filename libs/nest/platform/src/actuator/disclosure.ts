import { relaxed, type SettingsView } from '#libs/config';
import { loginOf } from '../http/login.js';
import { managementSettings, type ShownTo } from '../service-settings.js';

/** How much health and env may say to a caller who has passed the front door. */
export interface Disclosure {
  readonly showsHealthDetails: boolean;
  showsValueOf(key: string): boolean;
}

export function disclosureOf(view: SettingsView): Disclosure {
  const { health, env } = view.bind(managementSettings).endpoint;
  // Where nobody can sign in, nobody is authorized.
  const shows = (to: ShownTo): boolean => to === 'always' || (to === 'when-authorized' && !!loginOf(view).password);
  const showsValues = shows(env.showValues);
  // Spring takes regular expressions too. Going by their words masks more than they match, and never less.
  const masked = env.keysToSanitize
    .flatMap((pattern) => pattern.split('|'))
    .map((part) => /^[\^.*(]*([\w-]*)(?![?*{])/.exec(part)?.[1] ?? '');
  return {
    showsHealthDetails: shows(health.showDetails) && shows(health.showComponents),
    showsValueOf: (key) => showsValues && !masked.some((word) => relaxed(key).includes(relaxed(word))),
  };
}
