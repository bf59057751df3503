// The real Spring Cloud Gateway gave these answers. interop/cloud-gateway.spec.ts asks it again, and records them.
import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { CASES, titleOf } from '../../test/cloud/cases.js';
import { type Observed, type Rig, type RiggedGateway, startRig } from '../../test/cloud/rig.js';

const lines = readFileSync(new URL('../../test/cloud/spring-answers.jsonl', import.meta.url), 'utf8');
const answers = new Map<string, Observed>(
  lines
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line)),
);
/** A trusted caller dials from 127.0.0.2, which macOS does not have. */
const cases = CASES.filter(({ isTrusted }) => !isTrusted || process.platform !== 'darwin');

let rig: Rig;
let gateway: RiggedGateway;

beforeAll(async () => {
  rig = await startRig();
  gateway = await rig.startTarmac();
});
afterAll(() => rig?.stop());

it.each(cases.map((each) => [titleOf(each), each] as const))('%s', async (title, each) => {
  const real = answers.get(title)!;
  expect(await gateway.observe(each)).toEqual(each.departure?.[1](real) ?? real);
});
