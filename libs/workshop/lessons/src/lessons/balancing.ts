import { need } from '../hint.js';
import type { Lesson } from '../lesson.js';

const FILE = 'config/gateway.yml';
const CROWD = { path: 'api/costs/direct-flight-costs', times: 24, atOnce: 4 };

export const balancing: Lesson = {
  id: 'balancing',
  title: 'Load balancing',
  minutes: 10,
  idea: [
    'The cost service runs twice, so for every call somebody must choose an instance. There is no box in the middle that does it. Each caller has the list from the registry and chooses for itself, by a rule.',
    'The plainest rule is round robin: take turns. It is fair if all instances are alike. They seldom stay so, as one shares its machine with a backup job and another is still warming up.',
    'Here the caller is the gateway, the front door through which all requests enter. It passes `/api/costs/` on to the cost service.',
  ],
  files: {
    [FILE]: `# How the gateway chooses an instance of the cost service.
direct-flight-cost-service:
  ribbon:
    NFLoadBalancerRuleClassName: RoundRobinRule
`,
  },
  predict: {
    question:
      'One of the two instances becomes some fifty times slower, but still answers. What share of the calls does it get?',
    options: ['Hardly any', 'Half', 'Most of them'],
    answer: 1,
    because:
      'Taking turns looks at nothing but whose turn it is. A slow answer is not an error, so nothing marks the instance as bad.',
  },
  break: [
    {
      text: 'Let four callers send 24 requests between them. Each instance gets 12.',
      run: { visit: CROWD },
      shows: /(12 × .*gateway → cost-service[^]*){2}/,
    },
    {
      text: 'Now slow the second instance down.',
      run: { fault: { service: 'cost-service', instance: 9000, latency: '500ms' } },
    },
  ],
  observe: [
    {
      text: 'Send the same again. It is still 12 and 12, so every second caller waits half a second while a quick instance sits idle.',
      run: { visit: CROWD },
      shows: /(12 × .*gateway → cost-service[^]*){2}/,
    },
  ],
  task: [
    'Keep both instances, but choose a rule under which a slow one gets under a third of the calls, whichever of them it is.',
    '`RandomRule` throws a die. `BestAvailableRule` takes the instance with the fewest calls under way. `WeightedResponseTimeRule` favours those that were quick in the past, and reconsiders every 30 s.',
  ],
  solution: [
    {
      text: 'Calls pile up at a slow instance, so the number under way is a signal that is always fresh.',
      edit: {
        file: FILE,
        from: '    NFLoadBalancerRuleClassName: RoundRobinRule',
        to: '    NFLoadBalancerRuleClassName: BestAvailableRule',
      },
    },
    {
      text: 'The slow instance now gets a few calls, and the quick one all the rest.',
      run: { visit: CROWD },
      shows: / [1-7] × .*gateway → cost-service/,
    },
  ],
  takeaway:
    'Equal shares are not equal load. A good rule uses what the caller can see for itself, and needs nobody to report that an instance is ill.',
  further:
    'Clear the fault and send the requests one at a time, without `--at-once`. Why does one instance now get them all?',
  sources: [
    { path: 'libs/patterns/pool/src/rules/simple-rules.ts', why: 'The rules, a few lines each' },
    { path: 'libs/patterns/pool/src/rules/weighted-response-time.ts', why: 'The rule with a memory' },
  ],

  async check(lab) {
    const instances = await lab.instances('cost-service', 2);
    const shares: string[] = [];
    // Each in turn, so that sending everything to one of them is no way to pass.
    for (const { address, url } of instances.slice(0, 2).reverse()) {
      const fault = { service: 'cost-service', instance: address, latency: '600ms' };
      const replies = await lab.withFault(fault, () => lab.visit(CROWD));
      need(
        replies.every(({ status }) => status === 200),
        'Some requests for `/api/costs/` failed. A slow instance must not cost any.',
      );
      const calls = await lab.fareCallsBehind(replies);
      const slow = calls.filter((call) => call.address === new URL(url).host).length;
      need(
        slow < calls.length / 3,
        `The check slowed the instance at ${address}, and it got ${slow} of ${calls.length} calls. Which rule notices at once that calls pile up there?`,
      );
      shares.push(`${slow} of ${calls.length}`);
    }
    return `The check slowed each instance in turn. The slow one got ${shares.join(' calls, then ')}.`;
  },
};
