import { randomUUID } from 'node:crypto';
import { type Lab, need } from 'tarmac/lesson';

const FARES = 'api/costs/direct-flight-costs';

export function check(lab: Lab): Promise<string> {
  const statusOf = async (path: string, header?: string): Promise<number> => (await lab.get(path, header)).status;
  // The gateway may not have seen the last save yet.
  return lab.until(1500, async () => {
    for (const path of [FARES, `${FARES}/1`]) {
      const bare = await statusOf(path);
      need(
        bare === 401,
        `With no key, \`/${path}\` gave ${bare} and not 401. \`context.fail(401, '…')\` in \`run\` refuses a request.`,
      );
    }
    const page = (await lab.get()).json as { notices?: unknown[] } | undefined;
    need(
      page?.notices?.length === 0,
      'The flight page no longer works without a key. `shouldFilter` decides which requests your filter sees.',
    );
    need(
      (await statusOf('api/connections/direct-flight-connections')) === 200,
      'The timetable under `/api/connections/` must stay open. Is your pattern too wide?',
    );
    const right = await statusOf(FARES, 'x-api-key=open-sesame');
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
}
