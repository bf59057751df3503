import { z } from 'zod';
import { declareClient, endpoint } from '#libs/client';
import { fareSchema, flightSchema, pagingSchema, routeSchema } from './schemas.js';

/** The most routes that the cost service looks up in one call. */
export const MAX_BATCH = 100;
export const FARE_COMMAND =
  'DirectFlightCostServiceClient#findByAirlineAndDepartureAirportAndArrivalAirport(String,String,String)';
export const BATCH_COMMAND = 'DirectFlightCostServiceClient#findByRoutes(List)';

export const ConnectionClient = declareClient({
  name: 'DirectFlightConnectionServiceClient',
  service: 'direct-flight-connection-service',
  methods: {
    getDirectFlightConnections: endpoint({
      method: 'GET',
      path: '/direct-flight-connections',
      query: z.object({ page: z.int(), size: z.int() }),
      reply: z.object({ _embedded: z.object({ directFlightConnections: z.array(flightSchema) }), page: pagingSchema }),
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
      query: routeSchema,
      reply: fareSchema,
      dismiss404: true,
      commandKey: FARE_COMMAND,
    }),
    findByRoutes: endpoint({
      method: 'POST',
      path: '/direct-flight-costs/search/findByRoutes',
      body: z.object({ routes: z.array(routeSchema) }),
      reply: z.object({ _embedded: z.object({ directFlightCosts: z.array(fareSchema) }) }),
      idempotent: true,
      commandKey: BATCH_COMMAND,
    }),
  },
});
