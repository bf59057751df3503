import { expect, it } from 'vitest';
import { describeSetting } from './describe-setting.js';
import reference from './settings.json' with { type: 'json' };

it.each([
  ['zuul.routes.partner.path', 'zuul.routes.<name>.path'],
  ['ZUUL.routes.partner.serviceId', 'zuul.routes.<name>.service-id'],
  ['direct-flight-cost-service.ribbon.ReadTimeout', 'ribbon.ReadTimeout'],
  ['zuul.ignored-services[n]', 'zuul.ignored-services'],
  [
    'hystrix.command.Costs#find(String).circuitBreaker.requestVolumeThreshold',
    'hystrix.command.default.circuitBreaker.requestVolumeThreshold',
  ],
  ['zuul.ratelimit.default-policy-list[0].limit', 'zuul.ratelimit.policy-list.<name>[n].limit'],
] as const)('describes %s as the reference describes %s', (key, listed) => {
  expect(reference.settings[listed]).toBeDefined();
  expect(describeSetting(key)?.text).toBe(reference.settings[listed]);
});

it.each(['', 'info.notice', 'ribbon.ReadTimeou', 'hystrix.command.default.circuitBreaker.nonsense'])(
  'says nothing of "%s"',
  (key) => expect(describeSetting(key)).toBeUndefined(),
);
