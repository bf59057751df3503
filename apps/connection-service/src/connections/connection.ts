import { z } from 'zod';
import { instantField, type Resource, textField } from '#libs/hal';

const name = textField(100);

const schema = z
  .object({
    airline: name.meta({ examples: ['Acme Air'] }),
    departureAirport: name.meta({ examples: ['Oslo'] }),
    arrivalAirport: name.meta({ examples: ['Rome'] }),
    departureTime: instantField(),
    arrivalTime: instantField(),
  })
  .refine(({ departureTime, arrivalTime }) => arrivalTime >= departureTime, {
    path: ['arrivalTime'],
    error: 'must not be before departureTime',
    when: ({ issues }) => issues.length === 0,
  });

/** One direct flight in the timetable. */
export type Connection = z.output<typeof schema>;

export const CONNECTIONS: Resource<Connection> = {
  path: 'direct-flight-connections',
  collectionRel: 'directFlightConnections',
  itemRel: 'directFlightConnection',
  schema,
  searches: [],
  // NeDB keeps its documents in an object by id, where a leading underscore could name `__proto__`.
  isId: (text) => /^[A-Za-z\d][\w-]{0,63}$/.test(text),
};
