import { httpRequest } from '#libs/core';
import { tempFolder } from '#libs/testing';
import { type Costs, heapMb, startMeasured } from './costs.js';

const BATCH = 250;

const flight = (n: number): object => ({
  id: n.toString().padStart(24, 'f'),
  airline: `Airline ${n % 50}`,
  departureAirport: `Airport ${n % 301}`,
  arrivalAirport: `Airport ${301 + (n % 307)}`,
  departureTime: new Date(Date.UTC(2030, 0, 1, 0, n)),
  arrivalTime: new Date(Date.UTC(2030, 0, 1, 2, n)),
});

/** The memory of a connection service that keeps `size` flights in NeDB. */
export async function flightCosts(size: number): Promise<Costs> {
  const folder = tempFolder();
  const service = await startMeasured('connection-service', { 'tarmac.data-dir': folder.path });
  try {
    const emptyMb = await heapMb(service);
    for (let done = 0; done < size; done += BATCH) {
      const { status, body } = await httpRequest(`${service.url}/actuator/import`, {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify({ items: Array.from({ length: BATCH }, (_, index) => flight(done + index)) }),
        timeoutMs: 60_000,
      });
      const { added } = JSON.parse(body.toString()) as { added?: number };
      if (added !== BATCH) throw new Error(`An import gave ${status}: ${body.toString()}`);
    }
    return { 'Heap for the flights, MB': { needs: 10, value: (await heapMb(service)) - emptyMb } };
  } finally {
    await service.stop('SIGKILL');
    folder.remove();
  }
}
