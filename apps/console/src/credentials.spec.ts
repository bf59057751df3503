import { expect, it, onTestFinished } from 'vitest';
import { EurekaApi, eventually, serve, startApp } from '#libs/testing';

it('tells its password to a registered instance only if that has the token, also while a page is open', async () => {
  const calls = [] as { path: string; login?: string }[];
  const stranger = await serve(({ url, headers }, response) => {
    calls.push({ path: url!, login: headers.authorization });
    response.writeHead(404).end();
  });
  onTestFinished(() => stranger.close());
  const registry = await startApp('registry');
  onTestFinished(() => registry.stop());
  await new EurekaApi(registry.url).register('stranger', 'a', { port: { $: stranger.port, '@enabled': 'true' } });
  const app = await startApp('console', {
    'eureka.client.enabled': true,
    'eureka.client.service-url.defaultZone': `${registry.url}/eureka/`,
    'tarmac.control.token': 'a token',
    'spring.security.user.password': 'sesame',
  });
  onTestFinished(() => app.stop());

  const headers = { authorization: `Basic ${btoa('user:sesame')}` };
  const page = await fetch(`${app.url}/screen/live`, { headers });
  onTestFinished(() => page.body!.cancel());
  await eventually(() =>
    expect(calls.map(({ path }) => path)).toEqual(expect.arrayContaining(['/actuator/faults', '/actuator/health'])),
  );
  expect(calls.filter(({ login }) => login !== undefined)).toEqual([]);

  // The console is a registered instance too, and asks for the password itself.
  await eventually(async () => {
    const details = await (await fetch(`${app.url}/screen/instances/127.0.0.1:${app.port}`, { headers })).json();
    expect(details.settings).toHaveProperty('value');
  });
}, 240_000);
