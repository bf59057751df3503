import { need } from '../hint.js';
import { portOf } from '../lab/sandbox.js';
import type { Lesson } from '../lesson.js';

const FAULT_PATH = 'faults/mystery';
const PAGES = { times: 20, atOnce: 2 };

/** Failures stay below half of the calls, so that no breaker opens and hides them. */
const FAULTS = {
  slow: { latency: '400ms', jitter: '100ms' },
  errors: { status: 500, rate: 0.35 },
  resets: { kind: 'reset', rate: 0.35 },
  database: { kind: 'database', rate: 0.35 },
};

/** A seed picks one of these. The teacher's guide lists them, so their order stays. */
export const INCIDENTS: readonly (readonly [app: string, nth: number, what: keyof typeof FAULTS])[] = [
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

export const mystery: Lesson = {
  id: 'mystery',
  title: 'The mystery incident',
  minutes: 15,
  idea: [
    'You are on call, and the message says only: "Something is off with the flight page." Nothing was deployed, and no setting was changed.',
    'One instance has a fault. It is not in the fault list, the timeline or the logs, no span is tagged with it, and **Heal everything** does not touch it. You have what you would have at work: metrics, which tell you where to look, and traces, which tell you what happened there.',
    'Trouble travels towards the visitor. If the cost service is slow, so are the frontend and the gateway. Follow it the other way, to the last instance that looks bad although all that it calls looks well.',
  ],
  files: {},
  predict: {
    question:
      'Every instance reports that its health is `UP`, and every page has the status 200. What does that prove?',
    options: ['That visitors are fine', 'That the fault is outside our services', 'Very little'],
    answer: 2,
    because:
      'A health check is not a real request, and retries and fallbacks are built to turn failures into a 200. They hide trouble from you as well as from visitors.',
  },
  break: [{ text: 'Starting the lesson has done that. Each start draws an incident anew.' }],
  observe: [
    {
      text: 'What do visitors get? Then compare the calls: which are slow or fail, and does it hit one instance or all?',
      run: { visit: PAGES },
      shows: /frontend → cost-service/,
    },
    {
      text: 'Set **Load** to 5, and read the **Live map** from left to right. Form a guess that a trace could prove wrong.',
    },
    {
      text: 'Under **Traces**, show those **With an error**, or those of at least 300 ms. Open a few. Find the deepest span that is red or long, and open its row. Is there a database span below it, and how did that end?',
    },
  ],
  task: [
    'First stop the damage. This fault lives in one process, so replace that instance: stop it and start it, under **Instances** or with the commands `stop` and `start`. Gather your evidence before you do, as the symptoms end with it.',
    'Then hand in your diagnosis with the check: where it was, and what.',
  ],
  solution: [
    {
      text: 'A red database span means `database`. A red server span with no database span below it means `errors` if its status is 500, and `resets` if the caller got no status at all. A long span that its children do not explain means `slow`. The port is on its row.',
    },
    { text: 'Take that instance out.', template: 'stop <app> --port <port>' },
    { text: 'Start a fresh one.', template: 'start <app> --port <port>' },
  ],
  symptoms: {
    slow: 'It answers, but late',
    errors: 'It answers some requests with an error of its own',
    resets: 'It drops some connections without an answer',
    database: 'It cannot always reach its database',
  },
  takeaway:
    'Go from the symptom to the metrics to a trace, and change something only when you can say why. A restart ends the damage, and also destroys the evidence.',
  further:
    'Write three lines for your team: what visitors saw, what the cause was, and which alarm would have told you first. Then start the lesson again.',
  sources: [
    { path: 'apps/console/src/traces/explain.ts', why: 'How the console reads a trace' },
    { path: 'libs/patterns/chaos/src/effects/injector.ts', why: 'How the fault was made' },
  ],

  async prepare(lab, seed) {
    const [app = '', nth = 1, what = 'slow'] = INCIDENTS[seed % INCIDENTS.length] ?? [];
    const instances = await lab.instances(app, nth);
    const culprit = instances[nth - 1] ?? instances[0];
    await culprit.actuator('PUT', `${FAULT_PATH}?hidden=true`, { ...FAULTS[what], seed, for: '1h' });
    return { app, address: culprit.address, runId: culprit.runId, what };
  },

  async cleanUp(lab) {
    // All but one answer that they have no such fault.
    await Promise.allSettled((await lab.sandbox.instances()).map((each) => each.actuator('DELETE', FAULT_PATH)));
  },

  async check(lab, { where, what }, { app = '', address = '', runId, what: truth }) {
    need(where && what, 'Hand in a diagnosis: the port of the instance, and what is wrong with it.');
    need(
      [address, portOf(address)].includes(where.replace(/^(localhost)?:/, '')),
      'The evidence points to another instance. One that waits for a sick one looks sick too: in a bad trace, go down to the deepest span that is red or long.',
    );
    need(
      what === truth,
      'That is the right instance, but not what is wrong with it. Open its span in a bad trace. What status has it, and is there a database span below it?',
    );
    const instances = await lab.instances(app, app === 'cost-service' ? 2 : 1);
    need(
      instances.every((each) => each.runId !== runId),
      'Your diagnosis is right, but that process still runs, so visitors still suffer. Stop the instance and start it again.',
    );
    await lab.livePage((seen) => `The instance is replaced, but the page gives: ${seen}`);
    return `It was ${app} at ${address} (${what}). That process is gone, and the page is live.`;
  },
};
