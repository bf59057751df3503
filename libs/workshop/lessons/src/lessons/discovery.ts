import { COST_SERVICE } from '#libs/sandbox';
import { need } from '../hint.js';
import { leasesIn } from '../lab/leases.js';
import type { Lesson } from '../lesson.js';

const FILE = 'config/direct-flight-cost-service.yml';
const LEASES = { path: `eureka/apps/${COST_SERVICE.service}`, app: 'registry' };
const SECOND = { app: 'cost-service', port: 9000 };

export const discovery: Lesson = {
  id: 'discovery',
  title: 'Discovery and leases',
  minutes: 12,
  idea: [
    'The frontend needs the cost service, but no file tells it the address. Instances come and go, so any list would soon be wrong. Instead each instance signs in at the registry when it starts, and callers look it up there by name. That is discovery.',
    'An instance that shuts down in good order signs out. One that crashes cannot. So an entry is only a lease: it runs out unless the instance renews it with a small message, a heartbeat. The registry never learns that an instance is dead, only that it has been silent for too long.',
  ],
  files: {
    [FILE]: `# Eureka's own defaults, made for thousands of instances.
eureka:
  instance:
    lease-renewal-interval-in-seconds: 30
    lease-expiration-duration-in-seconds: 90
`,
  },
  predict: {
    question:
      'One of the two cost service instances is killed. For how long does the registry go on handing out its address?',
    options: [
      'Not at all: the connection breaks, so it knows',
      'Until the next heartbeat is missed, at most 30 s',
      'Until the lease ends, 60 to 90 s',
    ],
    answer: 2,
    because:
      'The lease ends 90 s after the last heartbeat, which came up to 30 s before the kill. One missed heartbeat proves nothing: it may only be late.',
  },
  break: [
    {
      text: 'Ask the registry who offers the cost service.',
      run: { visit: LEASES },
      shows: /(is UP.*lasts 90 s[^]*){2}/,
    },
    { text: 'Kill the second instance. It gets no chance to say goodbye.', run: { command: 'kill', ...SECOND } },
  ],
  observe: [
    {
      text: 'Ask again, a few times. The dead instance is still `UP`, and only the age of its heartbeat grows. On the **Live map** it reads "no answer".',
      run: { visit: LEASES },
      shows: /(is UP[^]*){2}/,
    },
    {
      text: 'Yet the page works. The frontend tries the dead address, is refused, takes the other, and avoids the first for a while. You see those few failed calls below, unless another visitor met them first.',
      run: { visit: { times: 3 } },
      shows: /3 × .* 200 .*fares live/,
    },
  ],
  task: [
    'Make the registry forget a dead cost service within 10 seconds. One lost heartbeat must not be enough, or a hiccup of the network would throw out a healthy instance.',
    'Then start the dead instance again.',
  ],
  solution: [
    {
      text: 'Shorten both times, and leave room for several heartbeats in a lease.',
      edit: {
        file: FILE,
        from: '    lease-renewal-interval-in-seconds: 30\n    lease-expiration-duration-in-seconds: 90',
        to: '    lease-renewal-interval-in-seconds: 1\n    lease-expiration-duration-in-seconds: 5',
      },
    },
    { text: 'Start the instance. It signs in by itself.', run: { command: 'start', ...SECOND } },
  ],
  takeaway:
    'A registry is always a little out of date. Short leases narrow the gap at the price of more heartbeats, but callers must still expect a dead address.',
  further:
    'Switch on **No heartbeat** for one instance. It is thrown out although it is well. Can the registry tell that from a crash?',
  sources: [
    { path: 'libs/patterns/discovery/src/client/registration.ts', why: 'Taking, renewing and giving back a lease' },
    { path: 'apps/registry/src/leases/evictor.ts', why: 'Throwing out those that ran out' },
    { path: 'libs/patterns/pool/src/host-health.ts', why: 'How a caller avoids a dead address meanwhile' },
  ],

  /** Until the registry has the long leases, a check would pass on the short ones from before. */
  async prepare(lab) {
    const [registry] = await lab.instances('registry');
    await lab.instances('cost-service', 2);
    await lab.until(15_000, async () => {
      const leases = leasesIn(await lab.ask(registry, LEASES.path));
      need(
        leases?.every(({ lastsSeconds }) => lastsSeconds === 90),
        "The cost service has not taken up the lesson's lease. Does a setting of yours outrank it?",
      );
    });
    return {};
  },

  async check(lab) {
    const [registry] = await lab.instances('registry');
    const { length } = await lab.instances('cost-service', 2);
    // An instance tells the registry of new times a moment after it has read them.
    return lab.until(1500, async () => {
      const leases = leasesIn(await lab.ask(registry, LEASES.path)) ?? [];
      for (const { port, everySeconds, lastsSeconds } of leases) {
        need(
          lastsSeconds <= 10,
          `If the instance on port ${port} died now, it would stay listed for up to ${lastsSeconds} s. Which setting is the length of the lease?`,
        );
        need(
          lastsSeconds > 2 * everySeconds,
          `A lease of ${lastsSeconds} s with a heartbeat every ${everySeconds} s does not survive one lost heartbeat. Make room for three.`,
        );
      }
      need(
        leases.length === length,
        `${length} instances run, but the registry lists ${leases.length}. Do their leases end before the next heartbeat?`,
      );
      return `The registry lists all ${length} instances, and would drop a silent one after ${leases[0]?.lastsSeconds} s.`;
    });
  },
};
