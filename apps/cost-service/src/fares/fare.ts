import { z } from 'zod';
import { MAX_BATCH } from '#libs/flights';
import { type Resource, textField } from '#libs/hal';

/** Of an airline or an airport. */
export const name = textField(100);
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

const text = z.string('must be text');
const route = z.object({ airline: text, departureAirport: text, arrivalAirport: text });

export const routesSchema = z.object({
  routes: z.array(route, 'must be an array').max(MAX_BATCH, `must have at most ${MAX_BATCH} entries`),
});

export const FARES: Resource<Fare> = {
  path: 'direct-flight-costs',
  collectionRel: 'directFlightCosts',
  itemRel: 'directFlightCost',
  schema,
  searches: [
    { name: 'findByAirline', by: ['airline'], finds: 'many' },
    { name: 'findByAirlineAndDepartureAirportAndArrivalAirport', by: Object.keys(route.shape), finds: 'one' },
  ],
  batchSearch: {
    name: 'findByRoutes',
    summary: `Look up as many as ${MAX_BATCH} routes at once`,
    schema: routesSchema,
  },
  isId: (text) => /^[1-9]\d{0,18}$/.test(text) && BigInt(text) < 2n ** 63n,
};
