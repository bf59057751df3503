import { randomUUID } from 'node:crypto';
import { need } from '../hint.js';
import { describeReply } from '../lab/words.js';
import type { Lesson } from '../lesson.js';

const FILE = 'config/gateway.yml';
const ONE_FARE = { path: 'api/costs/direct-flight-costs/1' };
const OUTAGE = { service: 'cost-service', kind: 'reset' } as const;

export const fallbacks: Lesson = {
  id: 'fallbacks',
  title: 'Cached fallbacks',
  minutes: 12,
  idea: [
    'Timeouts and breakers make a call fail quickly. The visitor still wants an answer, and what you give in place of the real one is a fallback. It can be an apology, a default, or the last good answer.',
    'An old answer is called stale. Whether it will do is a question for the business and not for the code: a fare from a minute ago is fine for browsing, and wrong for charging a card. So a stale answer must say that it is stale, and have an age limit.',
    'Fares leave this site by two ways. People get the page from the frontend. Travel agents call `/api/costs/`, which the gateway passes straight to the cost service.',
  ],
  files: {
    [FILE]: `# What the gateway answers when the cost service cannot.
zuul:
  fallbacks:
    direct-flight-cost-service:
      last-good: false
      max-age: 10m
`,
  },
  predict: {
    question:
      "The cost service is down. In the middle of the outage you switch on the gateway's memory of last good answers. What do the agents get?",
    options: ['The last fare, marked as stale', 'An error, as before', 'An empty list'],
    answer: 1,
    because: 'The memory is filled by good answers only, and none has passed since it was switched on. It is cold.',
  },
  break: [
    {
      text: 'While all is well, ask for a fare as an agent does.',
      run: { visit: ONE_FARE },
      shows: /200 .*"cost":\d+/,
    },
    { text: 'Let the cost service drop every connection.', run: { fault: OUTAGE } },
  ],
  observe: [
    {
      text: 'The page survives, as the frontend remembers fares. On the **Overview** they read `~ 420`, with their age.',
      run: { visit: {} },
      shows: /200 .*fares stale/,
    },
    {
      text: 'The agent gets a 502. A fallback belongs to one caller, and the gateway has none.',
      run: { visit: ONE_FARE },
      shows: / 502 /,
    },
  ],
  task: [
    'In an outage, agents must get the last good answer, marked as stale. A fixed reply with a made-up fare does not count.',
    'Test your prediction on the way: ask again right after your edit, before you clear the fault.',
  ],
  solution: [
    {
      text: 'Switch the memory on. If you ask now, it is still a 502.',
      edit: { file: FILE, from: '      last-good: false', to: '      last-good: true' },
    },
    { text: 'End the outage.', run: { clear: 'faults' } },
    { text: 'One good answer warms the memory.', run: { visit: ONE_FARE }, shows: /200 \{.*"cost":\d+/ },
    { text: 'Break it again.', run: { fault: OUTAGE } },
    {
      text: 'The agent gets the fare, and the header `X-Fallback: stale` says what it is.',
      run: { visit: ONE_FARE },
      shows: /200 \(the gateway's stale fallback.*"cost":\d+/,
    },
  ],
  takeaway:
    'A cached fallback has to be in place before the outage. It also hides the outage from you, so count how often it is used.',
  further:
    'With the fault on, stop and start the frontend, then load the page. Where have its fares gone, and where could they be kept instead?',
  sources: [
    { path: 'apps/gateway/src/fallbacks/fallbacks.ts', why: 'Which fallback answers' },
    {
      path: 'apps/gateway/src/fallbacks/last-good-replies.ts',
      why: "What is safe to keep, so that nobody gets another's answer",
    },
    { path: 'libs/patterns/breaker/src/last-good-cache.ts', why: 'The memory itself' },
  ],

  async check(lab) {
    // An address that nobody has asked for, so that nothing from before is remembered for it.
    const path = `api/costs/direct-flight-costs?check=${randomUUID()}`;
    const good = await lab.until(8000, async () => {
      const reply = await lab.get(path);
      need(
        reply.status === 200 && !reply.headers['x-fallback'],
        `Even with no fault, \`/api/costs/\` gave: ${describeReply(reply)}`,
      );
      return reply;
    });
    const reply = await lab.withFault(OUTAGE, () => lab.get(path));
    const kind = reply.headers['x-fallback'];
    need(
      kind,
      `The check fetched the fares, cut the cost service off, and asked again. It got a ${reply.status}. Does the gateway keep last good answers, and for long enough?`,
    );
    need(
      kind === 'stale' && reply.text === good.text,
      'The gateway answered with a made-up reply. Agents need the real fares from a moment ago: look at `last-good`.',
    );
    return 'With the cost service cut off, the gateway gave the same fares as just before, and marked them as stale.';
  },
};
