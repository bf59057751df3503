import { z } from 'zod';
import { defineSettings, passwordText, SettingsError, type SettingsView } from '#libs/config';

export const userSettings = defineSettings(
  'spring.security.user',
  z.object({
    name: z.string().default('user').describe('The name that Basic auth asks for'),
    password: passwordText.optional().describe('When set, everything but health and info needs Basic auth'),
  }),
  { alsoUnder: ['security.user'] },
);

const basicSettings = defineSettings(
  'security.basic',
  z.object({
    enabled: z.boolean().optional().describe('False leaves only the actuator behind `security.user.password`'),
  }),
);

export interface Login {
  readonly name: string;
  /** Without one, the app is open. */
  readonly password?: string;
  readonly guardsOnlyActuator: boolean;
}

/** The Basic auth that an app asks for, in the keys of Spring Boot 2 and later, or else in those of Spring Boot 1. */
export function loginOf(view: SettingsView): Login {
  const [newer, older] = [view.bind(userSettings), view.bind(userSettings, 'security.user')];
  const { enabled } = view.bind(basicSettings);
  const isSet = (key: string): string | undefined => (view.get(key) ? key : undefined);
  const newerName = isSet('spring.security.user.name');
  const password = newer.password || older.password || undefined;
  // Spring would make up a password, and so be closed.
  const asking =
    newerName ?? (enabled === undefined ? isSet('security.user.name') : enabled && 'security.basic.enabled');
  if (asking && !password) {
    const key = newerName ? 'spring.security.user.password' : 'security.user.password';
    throw new SettingsError('INVALID_SETTING', `${asking} asks for a login, but ${key} is not set, or is empty`);
  }
  const { name } = newerName || newer.password ? newer : older;
  return { name, password, guardsOnlyActuator: enabled === false && !newer.password };
}
