import { expect, it, onTestFinished } from 'vitest';
import { ManualClock } from '#libs/core';
import { serve } from '#libs/testing';
import { Instances } from './instances.js';

it('asks an instance every second only while it has a fault or a page is open', async () => {
  const faults: object[] = [];
  const app = await serve((_request, response) =>
    response.end(JSON.stringify({ service: 'fares', runId: 'a', enabled: true, kinds: [], faults })),
  );
  onTestFinished(app.close);
  const clock = new ManualClock();
  const finder = { list: () => [{ service: 'fares', address: 'a:1', actuatorUrl: app.url }], credentials: () => ({}) };
  const instances = new Instances(finder as any, clock);
  async function questionsIn(seconds: number): Promise<number> {
    let questions = 0;
    for (let second = 0; second < seconds; second++) {
      const answered = new Promise<void>((resolve) => instances.poll(resolve));
      if (instances.of()[0]?.isBeingAsked) await answered.then(() => questions++);
      clock.advanceMs(1000);
    }
    return questions;
  }

  expect(await questionsIn(20)).toBe(2);
  instances.areWatched = true;
  expect(await questionsIn(5)).toBe(5);
  instances.areWatched = false;
  faults.push({ id: 'f', kind: 'hang', summary: 'hangs', remainingMs: 60_000, hits: 0 });
  await instances.refresh();
  expect(await questionsIn(5)).toBe(5);
});
