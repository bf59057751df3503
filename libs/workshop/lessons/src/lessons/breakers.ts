import { timeText } from '#libs/core';
import { need } from '../hint.js';
import type { Lesson } from '../lesson.js';

const FILE = 'config/flight-aggregation-frontend.yml';
const CROWD = { times: 18, perSecond: 6 };
const OPENS_WITHIN_MS = 4000;

export const breakers: Lesson = {
  id: 'breakers',
  title: 'Circuit breakers',
  minutes: 15,
  idea: [
    'A timeout limits each wait, but learns nothing. The hundredth visitor waits as long as the first, and the struggling service still gets every call.',
    'A circuit breaker is the memory that is missing. It is named after the one in a fuse box, so closed is the good state: calls flow, and it counts how they end. When too many fail it opens, and calls fail at once without being sent. After a pause it is half open and lets one call through, the probe. If that succeeds it closes, and if not it waits again.',
    'One failure in two calls may be chance. So a breaker does not judge until it has seen enough calls in its window of time.',
  ],
  files: {
    [FILE]: `# Copied from a site with far more visitors than ours.
hystrix.command.default:
  execution.isolation.thread.timeoutInMilliseconds: 1000
  # The window: only the calls of the last 5 seconds count.
  metrics.rollingStats.timeInMilliseconds: 5000
  circuitBreaker:
    enabled: true
    requestVolumeThreshold: 5000
    errorThresholdPercentage: 50
    sleepWindowInMilliseconds: 2000
`,
  },
  predict: {
    question:
      'Every fare call times out. Six pages come each second, with four fare calls each. When does this breaker open?',
    options: ['At the first failure', 'When half of the calls in the window have failed', 'Never'],
    answer: 2,
    because: 'The window holds 6 × 4 × 5 = 120 calls, and the breaker wants 5000 before it looks at the errors.',
  },
  break: [
    {
      text: 'Make the cost service slower than the timeout.',
      run: { fault: { service: 'cost-service', latency: '2s' } },
    },
  ],
  observe: [
    {
      text: 'Every page waits a full second for nothing, and all 72 fare calls are sent.',
      run: { visit: CROWD },
      shows: /18 × .* 200 .*fallback for TIMEOUT/,
    },
    {
      text: 'Set **Load** on the **Overview** to 5, and find the card frontend → cost-service. It climbs to 100% errors, and stays closed.',
    },
  ],
  task: [
    'Make the breaker open within a few seconds of an outage, at this traffic. It must close again by itself, so forcing it open does not count.',
    'Leave the load on while you try, and watch the card count down to each probe. Set it to 0 before the check.',
  ],
  solution: [
    {
      text: 'Twenty calls are enough to tell an outage from bad luck.',
      edit: { file: FILE, from: '    requestVolumeThreshold: 5000', to: '    requestVolumeThreshold: 20' },
    },
    {
      text: 'Once the breaker is open, pages say `SHORTCIRCUIT` and take milliseconds. Far fewer calls reach the cost service.',
      run: { visit: CROWD },
      shows: /fallback for SHORTCIRCUIT/,
    },
  ],
  takeaway:
    'A breaker repairs nothing. It spares the caller the wait, and gives the service room to recover. One that you have never seen open may be unable to.',
  further:
    'Let 30% of the fare calls fail, and then 60%. What does the breaker do to the calls that would have succeeded?',
  sources: [
    { path: 'libs/patterns/breaker/src/circuit.ts', why: 'The three states, and what leads from one to the next' },
    { path: 'libs/patterns/breaker/src/command-metrics.ts', why: 'The counts that it judges by' },
  ],

  async check(lab) {
    const staysOpen = (seen: string): string =>
      `The cost service is well, but the page still gives: ${seen}. Is the breaker forced open, or is its sleep longer than 10 s?`;
    await lab.livePage(staysOpen);
    const startMs = lab.clock.nowMs();
    await lab.withFault({ service: 'cost-service', status: 500 }, () =>
      lab.until(OPENS_WITHIN_MS, async () => {
        const replies = await lab.visit({ times: 2 });
        need(
          replies.some(({ page }) => page?.notices?.[0]?.cause === 'SHORTCIRCUIT'),
          `Every fare call failed for ${timeText(OPENS_WITHIN_MS)}, some 30 a second, and the breaker stayed closed. How many calls must its window hold before it judges? Good calls from the load slider count there too.`,
        );
      }),
    );
    const openMs = lab.clock.nowMs();
    await lab.livePage(staysOpen);
    return `The breaker opened ${timeText(openMs - startMs)} into an outage, and closed ${timeText(lab.clock.nowMs() - openMs)} after its end.`;
  },
};
