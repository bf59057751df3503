import { z } from 'zod';
import { type Resource, textField } from '#libs/hal';

const name = textField(100);
const COST_RULE = 'must be a whole number from 0 to 2147483647';

const schema = z.object({
  airline: name.meta({ examples: ['Acme Air'] }),
  departureAirport: name.meta({ examples: ['Oslo'] }),
  arrivalAirport: name.meta({ examples: ['Rome'] }),
  cost: z
    .int32(COST_RULE)
    .min(0, COST_RULE)
    .meta({ examples: [99] }),
});

/** What one airline charges for one route, in no particular currency. */
export type Fare = z.output<typeof schema>;

const ROUTE = ['airline', 'departureAirport', 'arrivalAirport'] as const;

export const fares: Resource<Fare> = {
  path: 'direct-flight-costs',
  collectionRel: 'directFlightCosts',
  itemRel: 'directFlightCost',
  schema,
  searches: [
    { name: 'findByAirline', by: ['airline'], finds: 'many' },
    { name: 'findByAirlineAndDepartureAirportAndArrivalAirport', by: ROUTE, finds: 'one' },
  ],
  batchSearch: { name: 'findByRoutes', list: 'routes', by: ROUTE, maxLength: 100 },
};
