import type { Fare } from '../fare.js';
import { orm } from './orm.js';

/** The id is a 64-bit integer, which the driver hands over as text. */
export type FareRow = Fare & { id: string; instantOfCreation: Date };

/** Maps the table that the migrations make. It never creates or changes that table. */
export const FareEntity = new orm.EntitySchema<FareRow>({
  name: 'DirectFlightCost',
  tableName: 'direct_flight_costs',
  columns: {
    id: { type: 'bigint', primary: true, default: () => 'next_direct_flight_cost_id()' },
    instantOfCreation: { name: 'instant_of_creation', type: 'timestamptz' },
    airline: { type: 'text' },
    departureAirport: { name: 'departure_airport', type: 'text' },
    arrivalAirport: { name: 'arrival_airport', type: 'text' },
    cost: { type: 'integer' },
  },
});
