import { CONSOLE } from '#libs/sandbox';
import { HttpError } from '#libs/service';
import { type Member, Refusal } from './member.js';

export function refuseTheConsole(service: string): void {
  if (service === CONSOLE.service)
    throw new HttpError(409, 'The console is where the sandbox is healed, so it cannot be a target');
}

/** The answer when no instance took an order: their own refusal if they gave one, else that none could be reached. */
export function failureOf(
  members: readonly Member[],
  { errors, problems }: { errors: readonly unknown[]; problems: readonly string[] },
): HttpError {
  const refusal = errors.find((error) => error instanceof Refusal);
  if (refusal) return new HttpError(refusal.status === 400 ? 400 : 409, refusal.message);
  return new HttpError(members.some(({ state }) => state === 'foreign') ? 409 : 503, problems.join('; '));
}
