import { type Lab, need, type Reply } from 'tarmac/lesson';

const PAGES = { times: 10 };
/** The budget looks back 10 s, so a storm from just before the check may have spent it for that long. */
const BUDGET_RETURNS_MS = 12_000;
const ROUNDS_OF_A_STORM = 3;

export async function check(lab: Lab): Promise<string> {
  const fareCallsBehind = async (replies: Reply[]): Promise<number> =>
    (await lab.callsBehind(replies)).filter(({ to }) => to === 'cost-service').length;
  const page = await lab.livePage((seen) => `Even with no fault, the page gave: ${seen}`);
  const usual = (await fareCallsBehind([page])) * PAGES.times;
  const rounds: number[] = [];
  const isCalm = (calls: number): boolean => calls <= usual * 1.5;
  await lab.withFault({ service: 'cost-service', status: 503 }, () =>
    lab.until(BUDGET_RETURNS_MS, async () => {
      // A budget first spends what it has saved up, so one wild round is not yet a storm.
      for (let round = 0; round < ROUNDS_OF_A_STORM; round++) {
        rounds.unshift(await fareCallsBehind(await lab.visit(PAGES)));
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
}
