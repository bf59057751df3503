import { z } from 'zod';
import { defineSettings } from './binding/section.js';
import { SettingsError } from './property-source.js';
import type { SettingsView } from './snapshot.js';

const MAX_PROFILES = 100;
const list = z.array(z.string());

export const profileSettings = defineSettings(
  'spring.profiles',
  z.object({
    active: list.describe('The profiles whose files and documents apply; a later one wins'),
    include: list.describe('Profiles that apply as well, below the active ones'),
    default: list.default(['default']).describe('The profiles that apply when none is active'),
    group: z.record(z.string(), list).describe('For a profile, others that it brings with it'),
  }),
);

/** The included and the active profiles, each followed by the members of its group. `asked` replaces the active ones. */
export function activeProfiles(view: SettingsView, asked?: readonly string[]): string[] {
  const { active, include, group } = view.bind(profileSettings);
  const profiles = new Set<string>();
  const add = (profile: string): void => {
    if (profiles.has(profile)) return;
    if (profiles.add(profile).size > MAX_PROFILES) {
      throw new SettingsError('INVALID_SETTING', `spring.profiles switches on more than ${MAX_PROFILES} profiles`);
    }
    if (Object.hasOwn(group, profile)) group[profile]?.forEach(add);
  };
  [...include, ...(asked ?? active)].forEach(add);
  return [...profiles];
}
