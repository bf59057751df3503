import { z } from 'zod';
import { declareClient, endpoint } from '#libs/client';

const route = z.object({ airline: z.string(), departureAirport: z.string(), arrivalAirport: z.string() });
const instant = z.iso.datetime({ offset: true });
const flight = route.extend({ departureTime: instant, arrivalTime: instant });
const fare = route.extend({ cost: z.int() });
const paging = z.object({ number: z.int(), size: z.int(), totalElements: z.int(), totalPages: z.int() });

export type Route = z.output<typeof route>;
export type Flight = z.output<typeof flight>;
export type Paging = z.output<typeof paging>;

/** The most routes that the cost service looks up in one call. */
export const MAX_BATCH = 100;
export const BATCH_COMMAND = 'DirectFlightCostServiceClient#findByRoutes(List)';

export const ConnectionClient = declareClient({
  name: 'DirectFlightConnectionServiceClient',
  service: 'direct-flight-connection-service',
  methods: {
    getDirectFlightConnections: endpoint({
      method: 'GET',
      path: '/direct-flight-connections',
      query: z.object({ page: z.int(), size: z.int() }),
      reply: z.object({ _embedded: z.object({ directFlightConnections: z.array(flight) }), page: paging }),
      // The Java showcase has no paging. Keeping its key keeps its hystrix.command settings working.
      commandKey: 'DirectFlightConnectionServiceClient#getDirectFlightConnections()',
    }),
  },
});

export const CostClient = declareClient({
  name: 'DirectFlightCostServiceClient',
  service: 'direct-flight-cost-service',
  methods: {
    findByAirlineAndDepartureAirportAndArrivalAirport: endpoint({
      method: 'GET',
      path: '/direct-flight-costs/search/findByAirlineAndDepartureAirportAndArrivalAirport',
      query: route,
      reply: fare,
      dismiss404: true,
    }),
    findByRoutes: endpoint({
      method: 'POST',
      path: '/direct-flight-costs/search/findByRoutes',
      body: z.object({ routes: z.array(route) }),
      reply: z.object({ _embedded: z.object({ directFlightCosts: z.array(fare) }) }),
      idempotent: true,
      commandKey: BATCH_COMMAND,
    }),
  },
});
