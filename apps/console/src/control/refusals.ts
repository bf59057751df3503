import { CONSOLE, POSTGRES } from '#libs/sandbox';
import { HttpError } from '#libs/service';
import { type Member, Refusal } from './member.js';

const NO_TARGETS = new Map([
  [CONSOLE.service, 'The console is where the sandbox is healed, so it cannot be a target'],
  [POSTGRES.name, 'PostgreSQL is no Tarmac app. Stop it, or give cost-service a fault of the kind database'],
]);

export function checkTarget(service: string): void {
  const reason = NO_TARGETS.get(service);
  if (reason) throw new HttpError(409, reason);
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
