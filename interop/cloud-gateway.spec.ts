// The same route files and requests go to the real Spring Cloud Gateway and to Tarmac's.
import { afterAll, beforeAll, expect, it } from 'vitest';
import { startJava } from '#libs/testing';
import { CASES, titleOf } from '../apps/gateway/test/cloud/cases.js';
import { type Observed, type Rig, type RiggedGateway, startRig } from '../apps/gateway/test/cloud/rig.js';

let rig: Rig;
let spring: RiggedGateway;
let tarmac: RiggedGateway;
const answers = new Map<string, Observed>();

beforeAll(async () => {
  rig = await startRig();
  const startSpring = (settings: object) =>
    startJava('cloud-gateway', {
      ...settings,
      'management.endpoints.web.exposure.include': 'refresh',
      // Eureka would give the id in upper case too.
      'spring.cloud.discovery.client.simple.instances[FARES][0].uri': rig.service.url,
    });
  [spring, tarmac] = await Promise.all([rig.start('spring', startSpring), rig.startTarmac()]);
});
afterAll(() => rig?.stop());

it('shares requests out by weight, as Spring does', async () => {
  for (const gateway of [spring, tarmac]) {
    const urls = [];
    while (urls.length < 150)
      urls.push((await gateway.observe({ file: 'routes.yml', path: '/shares' })).received[0].url);
    // Spring draws at random: 120 are expected, and these bounds are five standard deviations away.
    expect(urls.filter((url) => url === '/heavy').length).toSatisfy((heavy) => heavy > 95 && heavy < 145);
    expect(new Set(urls)).toEqual(new Set(['/heavy', '/light']));
  }
});

it.each(CASES.map((each) => [titleOf(each), each] as const))('%s', async (title, each) => {
  const real = await spring.observe(each);
  answers.set(title, real);
  const expected = each.departure?.[1](real) ?? real;
  if (each.departure) expect(expected, 'a departure that is none').not.toEqual(real);
  expect(await tarmac.observe(each)).toEqual(expected);
});

it("has recorded Spring's answers, which `npm test` holds Tarmac to", async () => {
  expect(answers.size).toBe(CASES.length);
  const lines = [...answers].map((entry) => `${JSON.stringify(entry)}\n`).join('');
  await expect(lines).toMatchFileSnapshot('../apps/gateway/test/cloud/spring-answers.jsonl');
});
