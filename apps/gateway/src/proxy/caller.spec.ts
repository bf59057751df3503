import { afterAll, expect, it } from 'vitest';
import { serve } from '#libs/testing';
import { startGateway } from '../../test/test-gateway.js';

const service = await serve(({ headers }, response) => response.end(headers['x-tarmac-caller'] ?? 'nobody'));
const gateway = await startGateway();
afterAll(() => Promise.all([gateway.stop(), service.close()]));

async function callersSeen(areFaultsOn: boolean) {
  await gateway.configure({
    'tarmac.faults.enabled': areFaultsOn,
    'zuul.routes.books.service-id': 'books',
    'books.ribbon.listOfServers': service.url,
    'books.ribbon.ReadTimeout': 20_000,
    'hystrix.command.default.execution.timeout.enabled': false,
    'zuul.routes.elsewhere.url': service.url,
  });
  const sent = { headers: { 'x-tarmac-caller': 'frontend' } };
  return [(await gateway.send('/books/a', sent)).text, (await gateway.send('/elsewhere/a', sent)).text];
}

it("names itself to a service and to no other host, and never passes on its own caller's name", async () => {
  expect(await callersSeen(true)).toEqual(['gateway', 'nobody']);
});

it('names nobody while its faults are off', async () => {
  expect(await callersSeen(false)).toEqual(['nobody', 'nobody']);
});
