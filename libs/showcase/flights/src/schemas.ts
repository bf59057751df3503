import { z } from 'zod';

const instant = z.iso.datetime({ offset: true });

export const routeSchema = z.object({ airline: z.string(), departureAirport: z.string(), arrivalAirport: z.string() });
export const flightSchema = routeSchema.extend({ departureTime: instant, arrivalTime: instant });
export const fareSchema = routeSchema.extend({ cost: z.int() });
export const pagingSchema = z.object({ number: z.int(), size: z.int(), totalElements: z.int(), totalPages: z.int() });

export type Route = z.output<typeof routeSchema>;
export type Flight = z.output<typeof flightSchema>;
export type Paging = z.output<typeof pagingSchema>;
