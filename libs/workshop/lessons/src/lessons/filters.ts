import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { need } from '../hint.js';
import { isLive } from '../lab/visit.js';
import type { Lesson } from '../lesson.js';

const FILE = 'filters/pre/ApiKey.js';
const FARES = 'api/costs/direct-flight-costs';
const KEY = 'x-api-key=open-sesame';
const REFUSE = "    context.fail(401, 'Fares need an API key');";

const health = z.object({ details: z.object({ problems: z.array(z.string()) }) });

export const filters: Lesson = {
  id: 'filters',
  title: 'Writing a filter',
  minutes: 15,
  idea: [
    'Some jobs are the same for every service: checking who calls, logging, adding a header. Every request passes the gateway, so they can be done there once, by small pieces of code called filters.',
    'A `pre` filter runs before the service is called, and may refuse the request. A `route` filter makes the call. A `post` filter sees the reply. Each has two parts: `shouldFilter` says whether this request concerns it, and `run` does the work.',
    'From today, the fares under `/api/costs/` are only for agents who send the header `x-api-key: open-sesame`. The gateway loads your file within a second of each save.',
  ],
  files: {
    'config/gateway.yml':
      '# Where the gateway looks for your filters. Leave this as it is.\nzuul.filter.root: <filters>\n',
    [FILE]: `// context.headers['a-name']     a header, in lower case
// context.pathMatches('/a/**')  does the path fit?
// context.fail(status, text)    refuses the request
export default {
  shouldFilter: (context) => true,

  run(context) {
    // Nothing yet.
  },
};
`,
  },
  predict: {
    question:
      'Suppose that your filter refuses every request for `/api/costs/` that has no key. Does the flight page still get its fares?',
    options: ['Yes', 'No, until the frontend is given the key', 'Only stale ones'],
    answer: 0,
    because:
      'The frontend finds the cost service in the registry and calls it directly. The gateway guards the front door, and not the corridors.',
  },
  break: [
    { text: 'So far anybody may read the fares.', run: { visit: { path: FARES } }, shows: /200 \d+ directFlightCosts/ },
    { text: 'Write the simplest guard there is.', edit: { file: FILE, from: '    // Nothing yet.', to: REFUSE } },
  ],
  observe: [
    {
      text: 'It works, and no call is listed: the cost service was never troubled.',
      run: { visit: { path: FARES } },
      shows: /401 Fares need an API key\n(?![^]*→)/,
    },
    {
      text: 'It also works on the flight page. Three lines have taken the whole site down.',
      run: { visit: {} },
      shows: /401 Fares need an API key/,
    },
  ],
  task: [
    'Refuse a request for `/api/costs/` with 401 if its key is missing or wrong, and let it pass with the right one. Leave every other path open.',
    'If your file has a mistake, the gateway keeps its last good version, and the check tells you the line.',
  ],
  solution: [
    {
      text: 'Say which requests concern the filter.',
      edit: {
        file: FILE,
        from: '  shouldFilter: (context) => true,',
        to: "  shouldFilter: (context) => context.pathMatches('/api/costs/**'),",
      },
    },
    {
      text: 'Refuse only those without the key.',
      edit: {
        file: FILE,
        from: REFUSE,
        to: `    if (context.headers['x-api-key'] === 'open-sesame') return;\n${REFUSE}`,
      },
    },
    {
      text: 'An agent with the key gets through.',
      run: { visit: { path: FARES, header: KEY } },
      shows: /200 \d+ directFlightCosts/,
    },
  ],
  takeaway:
    'A filter is one place for a rule that holds everywhere, and so one place to break everything. Keep `shouldFilter` narrow, and test who must still get in.',
  further:
    'Run `tarmac lesson visit direct-flight-costs --app cost-service`, which needs no key. What must be true of the network for your guard to be worth anything?',
  sources: [
    { path: 'apps/gateway/src/gateway.ts', why: 'The order in which filters run' },
    { path: 'apps/gateway/src/filters/context.ts', why: 'All that a filter can see and do' },
    { path: 'apps/gateway/src/filters/optional/sign-in.filter.ts', why: 'A real guard, with no secret in its code' },
  ],

  async check(lab) {
    const [gateway] = await lab.instances('gateway');
    const statusOf = async (path: string, header?: string): Promise<number> => (await lab.get(path, header)).status;
    // The gateway may not have seen the last save yet.
    return lab.until(1500, async () => {
      const [problem] =
        health.safeParse((await lab.ask(gateway, 'actuator/health/filters')).json).data?.details.problems ?? [];
      need(problem === undefined, `The gateway could not load your filter. ${problem}`);
      for (const path of [FARES, `${FARES}/1`]) {
        const bare = await statusOf(path);
        need(
          bare === 401,
          `With no key, \`/${path}\` gave ${bare} and not 401. \`context.fail(401, '…')\` in \`run\` refuses a request.`,
        );
      }
      need(
        isLive(await lab.get()),
        'The flight page no longer works without a key. `shouldFilter` decides which requests your filter sees.',
      );
      need(
        (await statusOf('api/connections/direct-flight-connections')) === 200,
        'The timetable under `/api/connections/` must stay open. Is your pattern too wide?',
      );
      const right = await statusOf(FARES, KEY);
      need(
        right === 200,
        `With the right key the fares gave ${right}. Look at \`context.headers['x-api-key']\` before you refuse.`,
      );
      need(
        (await statusOf(FARES, `x-api-key=${randomUUID()}`)) === 401,
        'A made-up key got through. Compare its value, and not only whether there is one.',
      );
      return 'No key and a wrong key get 401. The right key gets the fares, and the rest of the site is open.';
    });
  },
};
