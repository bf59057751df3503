import { CONNECTIONS } from '../src/connections/connection.js';

const at = (hours: number) => new Date(Date.UTC(2030, 0, 1, hours, 0, 0, 250));

export const make = (airline: string, variant: number) => ({
  airline,
  departureAirport: `From ${variant}`,
  arrivalAirport: `To ${variant}`,
  departureTime: at(variant),
  arrivalTime: at(variant + 2),
});

export const STORE = { resource: CONNECTIONS, make, rising: 'departureTime', samples: 4 } as const;

export const SERVICE = {
  app: 'connection-service',
  path: 'direct-flight-connections',
  make: (airline: string, variant: number) => JSON.parse(JSON.stringify(make(airline, variant))),
};
