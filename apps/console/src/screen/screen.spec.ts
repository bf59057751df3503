import { setTimeout as delay } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import { eventually, serve, startApp } from '#libs/testing';
import { listen } from '../../test/streams.js';

it('asks instances for their activity only while a page is open, and tells of what happened before', async () => {
  const sinces: string[] = [];
  const instance = await serve(({ url }, response) => {
    const [, since] = /activity\?since=(\d+)/.exec(url!) ?? [];
    if (since === undefined) return response.writeHead(404).end();
    sinces.push(since);
    const settingsChanges = since === '0' ? [{ epochMs: 5, keys: ['a.key'] }] : [];
    const requests = { total: 0, failed: 0 };
    return response.end(
      JSON.stringify({ until: 77, requests, calls: {}, databases: {}, breakerChanges: [], settingsChanges }),
    );
  });
  onTestFinished(() => instance.close());
  const app = await startApp('console', { 'spring.zipkin.enabled': true, 'spring.zipkin.base-url': instance.url });
  onTestFinished(() => app.stop());
  const expectQuiet = async () => {
    const before = sinces.length;
    await delay(2200);
    expect(sinces).toHaveLength(before);
  };
  await expectQuiet();

  const { latest, close } = await listen(`${app.url}/screen/live`);
  await eventually(() => {
    expect(Object.values(latest)[0].timeline).toMatchObject([
      { epochMs: 5, text: 'Config changed for trace-store: a.key.' },
    ]);
    expect(sinces.slice(0, 2)).toEqual(['0', '77']);
  });
  close();
  await eventually(expectQuiet);
});
