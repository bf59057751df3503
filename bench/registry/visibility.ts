import { Settings } from '#libs/config';
import { silentLogger, sleep, systemClock as clock } from '#libs/core';
import { EurekaClient } from '#libs/discovery';
import { EurekaApi, eventually } from '#libs/testing';

interface Delays {
  readonly startMs: number[];
  readonly stopMs: number[];
}

const PROBES = 10;
const PATIENCE_MS = 100_000;

/**
 * How long a client with default settings takes to see instances that register `gapMs` apart, from the moment that
 * each request is sent. With `alsoStops`, each then cancels, and that is timed too.
 */
export async function timeVisibility(url: string, gapMs: number, alsoStops: boolean): Promise<Delays> {
  const api = new EurekaApi(url);
  const settings = Settings.of({ 'eureka.client.service-url.defaultZone': `${url}/eureka/` });
  const client = new EurekaClient({ name: 'observer', settings, clock, log: silentLogger });
  const delays: Delays = { startMs: [], stopMs: [] };

  async function timeUntil(id: string, listed: boolean, change: () => Promise<unknown>): Promise<number> {
    const sentMs = clock.nowMs();
    const seen = new Promise<number>((resolve, reject) => {
      const callOff = clock.after(PATIENCE_MS, () => reject(new Error(`The client never saw the change to ${id}`)));
      const stopListening = client.onChange(() => {
        if (client.instances('probe').some((instance) => instance.id === id) !== listed) return;
        callOff();
        stopListening();
        resolve(clock.nowMs() - sentMs);
      });
    });
    return (await Promise.all([seen, change()]))[0];
  }

  async function probe(index: number): Promise<void> {
    const id = `probe-${index}`;
    await sleep(clock, index * gapMs);
    delays.startMs.push(await timeUntil(id, true, () => api.register('PROBE', id)));
    if (alsoStops) delays.stopMs.push(await timeUntil(id, false, () => api.status('DELETE', `apps/PROBE/${id}`)));
  }

  client.start();
  try {
    await eventually(async () => {
      if ((await client.health()).details?.['updates'] === 'lost') throw new Error('The client has no registry yet');
    });
    await Promise.all(Array.from({ length: PROBES }, (_, index) => probe(index)));
    return delays;
  } finally {
    await client.stop();
  }
}
