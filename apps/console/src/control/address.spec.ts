import { expect, it } from 'vitest';
import { byAddress } from './address.js';

it.each([
  [['127.0.0.1:8085', '127.0.0.1:9000', '127.0.0.1:10000']],
  [['cost-service:8085', 'cost-service:8086', 'cost-service-2:9000', 'cost-service-2-2:9000']],
])('orders %j', (addresses) => {
  const backwards = addresses.map((address) => ({ address })).reverse();
  expect(backwards.sort(byAddress).map(({ address }) => address)).toEqual(addresses);
});
