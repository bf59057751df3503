import { randomUUID } from 'node:crypto';
import { need } from '../hint.js';
import type { Lesson } from '../lesson.js';

const FILE = 'config/gateway.yml';
const FARES = 'api/costs/direct-flight-costs';
const GREEDY = { path: FARES, times: 30, header: 'x-agent=greedy' };
const POLITE = { path: FARES, header: 'x-agent=polite' };

export const rateLimits: Lesson = {
  id: 'rate-limits',
  title: 'Rate limits',
  minutes: 10,
  idea: [
    'A breaker protects a caller from a service. A rate limit protects a service from its callers. The gateway counts requests in a window of time, and past the limit it answers `429 Too Many Requests` itself. That costs next to nothing, and the header `Retry-After` says when to come back.',
    'The number is the easy part. What matters more is who shares a counter.',
    'Two travel agents read our fares, and each gives its name in the header `x-agent`. One of them has a program that is stuck in a loop.',
  ],
  files: {
    [FILE]: `zuul:
  ratelimit:
    enabled: true
    policy-list:
      # The route for /api/costs/**
      costs:
        - limit: 10
          refresh-interval: 2m
          # What tells one counter from another.
          type: []
`,
  },
  predict: {
    question:
      'The limit is 10 requests in two minutes. The greedy agent sends 30. Then the polite one sends its first. What does it get?',
    options: ['The fares', 'A 429', 'The fares, after a wait'],
    answer: 1,
    because:
      'Nothing tells the callers apart, so there is one counter for all, and it is used up. A limiter refuses, and does not queue.',
  },
  break: [
    {
      text: 'Be the greedy agent. Ten get through, and only those reach the cost service: the limit does protect it.',
      run: { visit: GREEDY },
      shows: /[23]\d × .* 429 /,
    },
  ],
  observe: [
    {
      text: "Within the two minutes, be the polite agent. One caller's bug has become everybody's outage.",
      run: { visit: POLITE },
      shows: /1 × .* 429 /,
    },
  ],
  task: [
    'Give each agent a counter of its own. The greedy one must still be stopped before its 30th request.',
    "A `type` may be `origin` (the caller's network address), `url` (the path), or `http_header=<name>` (the value of that header).",
  ],
  solution: [
    {
      text: 'Both agents call from your machine, as two users in one office would, so `origin` cannot tell them apart. Count by the header.',
      edit: { file: FILE, from: '          type: []', to: '          type: [http_header=x-agent]' },
    },
    { text: 'The greedy agent runs into its own limit.', run: { visit: GREEDY }, shows: /[23]\d × .* 429 / },
    { text: 'The polite one is served.', run: { visit: POLITE }, shows: /200 \d+ directFlightCosts/ },
  ],
  takeaway:
    'A limit for all protects the service. A limit for each protects the callers from one another. Real sites have both.',
  further:
    'The greedy agent makes up a new name for each request, or sends none. What happens? What would you count by, after the last lesson?',
  sources: [
    { path: 'apps/gateway/src/rate-limit/ratelimit/match-types.ts', why: "What each `type` adds to a counter's key" },
    { path: 'apps/gateway/src/rate-limit/ratelimit/rate-limit.filter.ts', why: 'The limiter is a filter like yours' },
    { path: 'apps/gateway/src/rate-limit/stores/memory-store.ts', why: 'The counters' },
  ],

  async check(lab) {
    const newAgent = (): string => `x-agent=${randomUUID()}`;
    const flood = await lab.visit({ ...GREEDY, header: newAgent() });
    const admitted = flood.filter(({ status }) => status !== 429).length;
    need(
      admitted < flood.length,
      `An agent sent ${flood.length} requests and none was refused. Is the limit off or too high, or does it name another header than \`x-agent\`?`,
    );
    const { status } = await lab.get(FARES, newAgent());
    need(
      status !== 429,
      'One agent used up the limit, and the first request of another was refused. They still share a counter. What in a request tells them apart?',
    );
    need(status === 200, `The second agent got ${status}, and not the fares.`);
    return `A greedy agent was stopped after ${admitted} of ${flood.length} requests, and another was served right after.`;
  },
};
