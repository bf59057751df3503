import { z } from 'zod';
import { defineSettings, passwordText, SettingsError, type SettingsView } from '#libs/config';

const userSettings = defineSettings(
  'spring.security.user',
  z.object({
    name: z.string().optional().describe('The name that Basic auth asks for: `user` unless set'),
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
  const name = newer.name || older.name;
  const password = newer.password || older.password || undefined;
  // Spring would make up a password, and so be closed.
  const asking = newer.name
    ? 'spring.security.user.name'
    : enabled
      ? 'security.basic.enabled'
      : older.name && enabled !== false && 'security.user.name';
  if (asking && !password) {
    const key = newer.name ? 'spring.security.user.password' : 'security.user.password';
    throw new SettingsError('INVALID_SETTING', `${asking} asks for a login, but ${key} is not set, or is empty`);
  }
  return { name: name || 'user', password, guardsOnlyActuator: enabled === false && !newer.password };
}
