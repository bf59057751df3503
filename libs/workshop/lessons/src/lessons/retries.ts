import { need } from '../hint.js';
import type { Lesson } from '../lesson.js';

const FILE = 'config/flight-aggregation-frontend.yml';
const PAGES = { times: 10 };
const OUTAGE = { service: 'cost-service', status: 503 };
/** The budget looks back 10 s, so a storm from just before the check may have spent it for that long. */
const BUDGET_RETURNS_MS = 12_000;
const ROUNDS_OF_A_STORM = 3;

export const retries: Lesson = {
  id: 'retries',
  title: 'Retries and retry storms',
  minutes: 15,
  idea: [
    'Many failures are over in a moment: a lost packet, an instance that is restarting. Trying again, best at another instance, hides them. That is safe for a call that only reads. Think twice before you repeat one that books a seat.',
    'But every retry is one more call, and it comes just when the service is in trouble. If it failed because it was overloaded, retries keep it down. That is a retry storm.',
    'A retry budget limits the retries of all calls together, to a share of the recent traffic. While failures are rare there is enough for each. When all calls fail, it runs out.',
  ],
  files: {
    [FILE]: `direct-flight-cost-service.ribbon:
  retryableStatusCodes: 503
  # Two more tries on the same instance, then the same on one other.
  MaxAutoRetries: 2
  MaxAutoRetriesNextServer: 1
  # Retries allowed for every 100 calls, and for every second on top of that.
  RetryBudgetPercent: 1000
  RetryBudgetMinPerSecond: 1000

# Off, so that you see the retries alone.
hystrix.command.default.circuitBreaker.enabled: false
`,
  },
  predict: {
    question: 'Ten pages need 40 fare calls. How many does the cost service get if it answers each with 503?',
    options: ['40', '160', '240'],
    answer: 2,
    because: 'Each is tried three times on each of two instances. The settings multiply: 40 × 3 × 2.',
  },
  break: [
    { text: 'Begin gently. Let one call in five fail.', run: { fault: { ...OUTAGE, rate: 0.2 } } },
    {
      text: 'Some calls fail, yet the fares on every page are live. This is what retries are for.',
      run: { visit: PAGES },
      shows: /10 × .* 200 .*fares live\n[^]*cost-service.* failed/,
    },
    { text: 'Now let them all fail.', run: { fault: OUTAGE } },
  ],
  observe: [
    {
      text: 'Add up the calls to the two instances. The service that is down gets six times its usual load, and no visitor gains anything. In a trace, each retry is a bar of its own.',
      run: { visit: PAGES },
      shows: /(120 × .*cost-service.*120 failed[^]*){2}/,
    },
  ],
  task: [
    'In a lasting outage the cost service may get at most one and a half times its usual calls. Keep the retries, though: they must still hide a rare failure.',
  ],
  solution: [
    {
      text: 'Fewer tries for each call cannot do it, as a single retry already doubles the load. Set a real budget.',
      edit: {
        file: FILE,
        from: '  RetryBudgetPercent: 1000\n  RetryBudgetMinPerSecond: 1000',
        to: '  RetryBudgetPercent: 20\n  RetryBudgetMinPerSecond: 1',
      },
    },
    {
      text: 'Now it is about 60 calls in all, or 40 if the storm has only just spent the budget.',
      run: { visit: PAGES },
      shows: /( [1-4]\d × .*cost-service[^]*){2}/,
    },
  ],
  takeaway:
    'Retries trade load for reliability, which is a good trade only while failures are rare. Limit them for all calls together, and not only for each.',
  further:
    'Suppose that the browser, the gateway and the frontend each try three times. How many calls can one click become?',
  sources: [
    { path: 'libs/patterns/pool/src/retry/retry-budget.ts', why: 'The whole budget, in thirty lines' },
    { path: 'libs/patterns/client/src/idempotence.ts', why: 'Which calls are safe to send twice' },
    { path: 'libs/patterns/pool/src/retry/retry.ts', why: 'The loop that tries again, and its decision' },
  ],

  async check(lab) {
    const page = await lab.livePage((seen) => `Even with no fault, the page gave: ${seen}`);
    const usual = (await lab.fareCallsBehind([page])).length * PAGES.times;
    const rounds: number[] = [];
    const isCalm = (calls: number): boolean => calls <= usual * 1.5;
    await lab.withFault(OUTAGE, () =>
      lab.until(BUDGET_RETURNS_MS, async () => {
        // A budget first spends what it has saved up, so one wild round is not yet a storm.
        for (let round = 0; round < ROUNDS_OF_A_STORM; round++) {
          rounds.unshift((await lab.fareCallsBehind(await lab.visit(PAGES))).length);
          if (isCalm(rounds[0] ?? 0)) break;
        }
        need(
          rounds.some((calls) => calls > usual),
          'No call was tried again, so every small hiccup would now reach a visitor. Keep the retries and a budget above zero, and leave the breaker off.',
        );
      }),
    );
    const [made = 0] = rounds;
    const seen = `In a lasting outage ${usual} fare calls turned into ${made}.`;
    need(isCalm(made), `${seen} Which two settings limit the retries of all calls together?`);
    return `${seen} There are still retries, but no storm.`;
  },
};
