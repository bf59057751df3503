import { flightNumber, IMPORT_BATCH, importItems } from '#libs/sandbox';
import { tempFolder } from '#libs/testing';
import { type Costs, heapMb, startMeasured } from './costs.js';

/** The memory of a connection service that keeps `size` flights in NeDB. */
export async function flightCosts(size: number): Promise<Costs> {
  const folder = tempFolder();
  const service = await startMeasured('connection-service', { 'tarmac.data-dir': folder.path });
  try {
    const emptyMb = await heapMb(service);
    for (let done = 0; done < size; done += IMPORT_BATCH) {
      const flights = Array.from({ length: IMPORT_BATCH }, (_, index) => flightNumber(done + index + 1));
      const added = await importItems(service.url, flights);
      if (added !== IMPORT_BATCH) throw new Error(`An import added ${added} of ${IMPORT_BATCH} flights.`);
    }
    return { 'Heap for the flights, MB': { needs: 10, value: (await heapMb(service)) - emptyMb } };
  } finally {
    await service.stop('SIGKILL');
    folder.remove();
  }
}
