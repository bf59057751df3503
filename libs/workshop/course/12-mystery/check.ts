import { type Diagnosis, type Lab, need, type Notes } from 'tarmac/lesson';

const FAULT_PATH = 'faults/mystery';

/** Failures stay below half of the calls, so that no breaker opens and hides them. */
const FAULTS = {
  slow: { latency: '400ms', jitter: '100ms' },
  errors: { status: 500, rate: 0.35 },
  resets: { kind: 'reset', rate: 0.35 },
  database: { kind: 'database', rate: 0.35 },
};

/** A seed picks one of these. The teacher's guide lists them, so their order stays. */
const INCIDENTS: readonly (readonly [app: string, nth: number, what: keyof typeof FAULTS])[] = [
  ['cost-service', 2, 'database'],
  ['connection-service', 1, 'slow'],
  ['cost-service', 1, 'resets'],
  ['frontend', 1, 'slow'],
  ['cost-service', 2, 'errors'],
  ['connection-service', 1, 'database'],
  ['cost-service', 1, 'slow'],
  ['connection-service', 1, 'errors'],
  ['cost-service', 2, 'resets'],
  ['cost-service', 1, 'database'],
];

export async function prepare(lab: Lab, seed: number): Promise<Notes> {
  const [app = '', nth = 1, what = 'slow'] = INCIDENTS[seed % INCIDENTS.length] ?? [];
  const instances = await lab.instances(app, nth);
  const culprit = instances[nth - 1] ?? instances[0];
  await culprit.actuator('PUT', `${FAULT_PATH}?hidden=true`, { ...FAULTS[what], seed, for: '1h' });
  return { app, address: culprit.address, runId: culprit.runId, what };
}

export async function cleanUp(lab: Lab): Promise<void> {
  // All but one answer that they have no such fault.
  await Promise.allSettled((await lab.instances()).map((each) => each.actuator('DELETE', FAULT_PATH)));
}

export async function check(lab: Lab, { where, what }: Diagnosis, notes: Notes): Promise<string> {
  const { app = '', address = '', runId, what: truth } = notes;
  need(where && what, 'Hand in a diagnosis: the port of the instance, and what is wrong with it.');
  need(
    [address, address.split(':').at(-1)].includes(where.replace(/^(localhost)?:/, '')),
    'The evidence points to another instance. One that waits for a sick one looks sick too: in a bad trace, go down to the deepest span that is red or long.',
  );
  need(
    what === truth,
    'That is the right instance, but not what is wrong with it. Open its span in a bad trace. What status has it, and is there a database span below it?',
  );
  const instances = await lab.instances(app, app === 'cost-service' ? 2 : 1);
  need(
    instances.every((each) => each.runId !== runId),
    'Your diagnosis is right, but that process still runs, so visitors still suffer. Use `tarmac stop <app> --port <port>` and then `tarmac start <app> --port <port>`.',
  );
  await lab.livePage((seen) => `The instance is replaced, but the page gives: ${seen}`);
  return `It was ${app} at ${address} (${what}). That process is gone, and the page is live.`;
}
