import { messageOf } from '#libs/core';
import { HttpError } from '#libs/nest';
import type { RemoteInstance } from './remote-instance.js';

type Work<T> = (remote: RemoteInstance) => Promise<T>;

/** Does `work` on each instance at once, and gives a line for each failure. */
export async function onEach<T>(
  remotes: readonly RemoteInstance[],
  work: Work<T>,
): Promise<{ results: T[]; problems: string[]; errors: unknown[] }> {
  const outcome = { results: [] as T[], problems: [] as string[], errors: [] as unknown[] };
  await Promise.all(
    remotes.map(async (remote) => {
      try {
        outcome.results.push(await work(remote));
      } catch (error) {
        outcome.errors.push(error);
        outcome.problems.push(`${remote.label}: ${messageOf(error)}`);
      }
    }),
  );
  return outcome;
}

/**
 * Sends a change to the instances, and resolves to a line for each that did not take it. If none did, it throws: their
 * own refusal if they gave one, else that none could be reached.
 */
export async function broadcast(remotes: readonly RemoteInstance[], send: Work<unknown>): Promise<string[]> {
  const { results, problems, errors } = await onEach(remotes, (remote) =>
    remote.state === 'answering' ? send(remote) : Promise.reject(new Error(`It ${remote.problem}`)),
  );
  if (results.length > 0) return problems;
  const refusal = errors.find((error) => error instanceof HttpError);
  if (refusal) throw new HttpError(refusal.getStatus() === 400 ? 400 : 409, refusal.message);
  throw new HttpError(remotes.some(({ state }) => state === 'foreign') ? 409 : 503, problems.join('; '));
}
