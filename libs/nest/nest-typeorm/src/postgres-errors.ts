import { type Client, DatabaseError } from 'pg';
import { type AfterQueryEvent, EventSubscriber, QueryFailedError, TypeORMError } from 'typeorm';
import { StoreUnavailableError } from '#libs/hal';

/** SQL states that pass: connection trouble, exhausted resources, shutdown or time-out, the disk, and a database not made yet. */
const PASSING_STATES = /^(08|53|57|58|3D000)/;
/** A write that a quota or a limit on files refuses has no state of its own. */
const REFUSED_WRITE = /^could not (write|extend)/;

const driverErrorOf = (error: unknown): unknown => (error instanceof QueryFailedError ? error.driverError : error);

/** A socket's error has a code. The driver reports a lost connection or a time-out of its own by words alone. */
function isOutage(error: unknown): boolean {
  if (error instanceof DatabaseError) return PASSING_STATES.test(error.code ?? '') || REFUSED_WRITE.test(error.message);
  if (error instanceof TypeORMError) return error.name.includes('AlreadyReleased');
  return error instanceof Error && ('code' in error || /connection|timeout/i.test(error.message));
}

/** Turns an error that waiting may cure into `StoreUnavailableError`, and leaves any other as it is. */
export function classify(error: unknown): unknown {
  const cause = driverErrorOf(error);
  return isOutage(cause) ? new StoreUnavailableError('PostgreSQL', cause) : error;
}

/** The name of the unique key that a write broke, if that is why it failed. */
export function brokenKey(error: unknown): string | undefined {
  const cause = driverErrorOf(error);
  return cause instanceof DatabaseError && cause.code === '23505' ? cause.constraint : undefined;
}

export function isRefusedLogin(error: unknown): boolean {
  return error instanceof DatabaseError && error.code?.startsWith('28') === true;
}

/** A connection that timed out may never answer again, so it must not go back to the pool. */
@EventSubscriber()
export class DropDeadConnections {
  async afterQuery({ error, queryRunner }: AfterQueryEvent): Promise<void> {
    if (isOutage(error)) void ((await queryRunner.connect()) as Client).end();
  }
}
