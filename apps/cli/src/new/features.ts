import { CodedError } from '#libs/core';
import { POSTGRES_LOGIN } from '#libs/postgres';

/** What a service can be made with. With neither, it is the plain one that counts flights. */
export interface Features {
  readonly db?: string;
  readonly events?: boolean;
}

/** For each kind of database, those that its server has anyway. */
const TAKEN_DATABASES = new Map([
  ['postgres', ['postgres', 'template0', 'template1', POSTGRES_LOGIN.database]],
  ['mongo', ['admin', 'config', 'local', POSTGRES_LOGIN.database]],
]);

const PLAIN = ['main.ts', 'app.module.ts', 'app.controller.ts', 'settings.ts', 'timetable.ts'];
const FULL = ['main.ts', 'app.module.ts', 'booking.ts', 'bookings.controller.ts', 'settings.ts'];
const FOR_POSTGRES = ['booking.entity.ts', 'migrations/create-bookings.ts'];
const FOR_EVENTS = ['booking-events.controller.ts', 'mailer.ts'];

export const isPlain = ({ db, events }: Features): boolean => db === undefined && !events;

export const databaseOf = (name: string): string => name.replaceAll('-', '_');

export function checkFeatures(name: string, { db }: Features): void {
  if (db === undefined) return;
  const taken = TAKEN_DATABASES.get(db);
  if (!taken) throw new CodedError('BAD_DATABASE', `--db is ${JSON.stringify(db)}, but must be postgres or mongo.`);
  if (!taken.includes(name)) return;
  const reason = 'its database would have the same name, and the server has one of that name for itself';
  throw new CodedError('NAME_TAKEN', `A service with --db ${db} cannot be called "${name}": ${reason}.`);
}

/** The template of each source file, by its path below src/. */
export function sourcesFor(features: Features): [file: string, template: string][] {
  if (isPlain(features)) return PLAIN.map((file) => [file, file]);
  const { db = 'memory', events } = features;
  const files = [...FULL, ...(db === 'postgres' ? FOR_POSTGRES : []), ...(events ? FOR_EVENTS : [])];
  return [
    ...files.map((file): [string, string] => [file, `full/${file}`]),
    ['bookings.service.ts', `full/bookings.service.${db}.ts`],
  ];
}
