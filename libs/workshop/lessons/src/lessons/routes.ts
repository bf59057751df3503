import { Hint, need } from '../hint.js';
import { isLive } from '../lab/visit.js';
import { describeReply } from '../lab/words.js';
import type { Lesson } from '../lesson.js';

const FILE = 'config/gateway.yml';
const FLIGHTS = { path: 'partner/direct-flight-connections' };
const FARES = { path: 'partner/fares/direct-flight-costs' };

const WIDE = `    partner:
      path: /partner/**
      service-id: direct-flight-connection-service`;
const NARROW = `    partner-fares:
      path: /partner/fares/**
      service-id: direct-flight-cost-service`;

export const routes: Lesson = {
  id: 'routes',
  title: 'Gateway routes',
  minutes: 10,
  idea: [
    'The world outside should not need to know how many services there are, or where. It gets one address, the gateway. Behind it you can split, rename and move services, and no caller notices.',
    'The gateway has a table of routes. Each joins a pattern of paths to the name of a service, and `**` stands for any rest. The part before the `**` is cut off, so `/partner/direct-flight-connections` reaches its service as `/direct-flight-connections`.',
    'A partner reads our timetable under `/partner/`. Now they want the fares too, under `/partner/fares/`.',
  ],
  files: { [FILE]: `zuul:\n  routes:\n${WIDE}\n` },
  predict: {
    question:
      'You add a route for `/partner/fares/**` below the one for `/partner/**`. A request fits both. Which one gets it?',
    options: ['The more exact one', 'The one that is written first', 'Neither: the gateway refuses the file'],
    answer: 1,
    because:
      'The table is read from the top, and the first route that fits wins. Some other gateways take the longest match, so always find out which kind you have.',
  },
  break: [
    { text: 'The route that is there works.', run: { visit: FLIGHTS }, shows: /200 \d+ directFlightConnections/ },
    {
      text: 'Add the new route at the end, where new things usually go. Mind the indentation.',
      edit: { file: FILE, from: WIDE, to: `${WIDE}\n${NARROW}` },
    },
  ],
  observe: [
    {
      text: 'The gateway has taken it up, with no restart. The table is in the order in which it is tried.',
      run: { visit: { path: 'actuator/routes' } },
      shows: /"\/partner\/\*\*".*"\/partner\/fares\/\*\*"/,
    },
    {
      text: 'Yet the fares are not found. Look at the call: which service said 404, and what path was it asked for? The trace names the route that was chosen.',
      run: { visit: FARES },
      shows: / 404[^]*gateway → connection-service/,
    },
  ],
  task: [
    'Make `/partner/fares/direct-flight-costs` give the fares. The timetable under `/partner/` and the flight page must go on working.',
  ],
  solution: [
    {
      text: 'Put the narrow route above the wide one.',
      edit: { file: FILE, from: `${WIDE}\n${NARROW}`, to: `${NARROW}\n${WIDE}` },
    },
    {
      text: 'The same request now reaches the cost service.',
      run: { visit: FARES },
      shows: /200 \d+ directFlightCosts[^]*gateway → cost-service/,
    },
  ],
  takeaway: 'Write narrow routes first and wide ones last. When a 404 puzzles you, first find out who said it.',
  further:
    'Add `strip-prefix: false` to the new route. Predict the path that the cost service sees, then find it in a trace.',
  sources: [
    { path: 'apps/gateway/src/routing/route-table.ts', why: 'Finding the route for a path' },
    { path: 'apps/gateway/src/filters/built-in/pre-decoration.filter.ts', why: 'From a route to a target' },
  ],

  async check(lab) {
    for (const [{ path }, app, list] of [
      [FARES, 'cost-service', 'directFlightCosts'],
      [FLIGHTS, 'connection-service', 'directFlightConnections'],
    ] as const) {
      const reply = await lab.get(path);
      if (reply.status === 200 && reply.text.includes(`"${list}"`)) continue;
      const to = (await lab.callsBehind([reply])).find(({ from }) => from === 'gateway')?.to ?? 'no service';
      need(
        to === app,
        `\`/${path}\` went to ${to}, and should go to ${app}. Which is the first route from the top that fits it?`,
      );
      throw new Hint(
        `\`/${path}\` reached ${app}, which gave: ${describeReply(reply)}. What is left of the path once the prefix is cut off?`,
      );
    }
    need(
      isLive(await lab.get()),
      "The partner's routes work, but the flight page does not. Does one of your patterns fit `/`?",
    );
    return 'The fares, the timetable and the flight page each reach their own service.';
  },
};
