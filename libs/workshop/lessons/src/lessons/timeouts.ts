import { timeText } from '#libs/core';
import { need } from '../hint.js';
import { medianMs } from '../lab/words.js';
import type { Lesson } from '../lesson.js';

const FILE = 'config/flight-aggregation-frontend.yml';
const TIMEOUT = '  execution.isolation.thread.timeoutInMilliseconds:';
const CROWD = { times: 11, perSecond: 5 };
const SLOW = { service: 'cost-service', latency: '2500ms' };

export const timeouts: Lesson = {
  id: 'timeouts',
  title: 'Timeouts and cascading failure',
  minutes: 15,
  idea: [
    'A page takes this way: the gateway calls the frontend, which calls the connection service for the flights and the cost service for their fares. While one waits, all those before it wait too.',
    'Waiting is not free. Each request under way holds a place: a thread, a connection, some memory. The places in use are the requests a second times the seconds that each takes. Five a second at 0.02 s need hardly one. Five a second at 2.5 s need more than twelve.',
    'This gateway has 8 places for the frontend, so that you can fill them by hand. A real one has hundreds, and more visitors.',
  ],
  files: {
    [FILE]: `# Somebody saw timeouts in the log, and made them go away.
hystrix.command.default:
${TIMEOUT} 30000
  # Breakers are the next lesson.
  circuitBreaker.enabled: false
ribbon.ReadTimeout: 10000
`,
    'config/gateway.yml': `# How many requests may wait for the frontend at once.
zuul.eureka.flight-aggregation-frontend.semaphore.max-semaphores: 8
hystrix.command.flight-aggregation-frontend.circuitBreaker.enabled: false
`,
  },
  predict: {
    question:
      'The cost service takes 2.5 s for a fare, but never fails. Five visitors come each second. What do they get?',
    options: [
      'All get the whole page, late',
      'All get the flights at once, without fares',
      'Some get the page late, and the others an error',
    ],
    answer: 2,
    because:
      'They need more than twelve places and there are 8. Whoever finds them full is turned away, by a gateway that is perfectly well.',
  },
  break: [{ text: 'Make the cost service slow.', run: { fault: SLOW } }],
  observe: [
    {
      text: 'Send a small crowd. Eight wait, and the rest get a 503 with no flights at all. Look at the calls: not one failed. The cause is two services away from the error. That is a cascading failure.',
      run: { visit: CROWD },
      shows: /8 × .* 200 [^]*503 .*REJECTED_SEMAPHORE_EXECUTION/,
    },
  ],
  task: [
    'Every visitor must get the flights within 1.5 s, however slow the cost service is. The frontend can show the last known fares, if only it stops waiting.',
    'Do not overdo it: a fare that takes 200 ms is normal, and must still come live.',
  ],
  solution: [
    {
      text: '8 places at five a second allow 1.6 s for each page. Stay well below that, and well above a normal call.',
      edit: { file: FILE, from: `${TIMEOUT} 30000`, to: `${TIMEOUT} 800` },
    },
    {
      text: 'The cost service is as slow as before, but everyone is served.',
      run: { visit: CROWD },
      shows: /11 × .* 200 .*stale, fallback for TIMEOUT/,
    },
  ],
  takeaway:
    'A slow service is more dangerous than a dead one, which at least says no at once. A timeout turns slow into failed, and a failure can be handled.',
  further:
    'Put the timeout back and give the gateway 100 places instead. At how many visitors a second does the same thing happen?',
  sources: [
    { path: 'libs/patterns/breaker/src/call.ts', why: 'One call, raced against its timeout' },
    { path: 'libs/nest/proxy/src/service-commands.ts', why: "The gateway's places for each service" },
    { path: 'apps/frontend/src/fares/fares.service.ts', why: 'What the frontend shows when it has given up' },
  ],

  async check(lab) {
    await lab.withFault({ service: 'cost-service', latency: '200ms' }, () =>
      lab.livePage((seen) => `With fares that take a normal 200 ms, the page gave: ${seen}. Is the timeout too short?`),
    );
    const replies = await lab.withFault(SLOW, () => lab.visit(CROWD));
    const served = replies.filter(({ page }) => page?.flights.length);
    const lost = replies.length - served.length;
    const refused = lost > 0 ? `, and ${lost} of ${replies.length} visitors got none` : '';
    const took = timeText(medianMs(served));
    need(
      medianMs(served) < 1500,
      `With a slow cost service a page took ${took}${refused}. How long is the frontend willing to wait for a fare?`,
    );
    need(
      served.length === replies.length,
      `Only ${served.length} of ${replies.length} visitors got the flights. The gateway needs more than five places for each second that a page takes.`,
    );
    return `With a slow cost service all ${replies.length} visitors got their page, in about ${took}. Normal fares still come live.`;
  },
};
