import { Inject } from '@nestjs/common';
import {
  type AmendRules,
  asWorkOf,
  BadRequestError,
  Breakers,
  type CommandError,
  type CommandOptions,
  retryRules,
} from '#libs/breaker';
import { type Cancellation, CodedError } from '#libs/core';

interface HystrixCommandOptions<Args extends unknown[]> extends CommandOptions {
  /** The method's name unless set. The group is the class's name unless set. */
  readonly commandKey?: string;
  /** A method of the same class. It gets the same arguments, and then the `CommandError`. */
  readonly fallbackMethod?: string;
  /** Errors of these classes are the caller's mistake: they skip the fallback and do not count. */
  readonly ignoreExceptions?: readonly (abstract new (...args: never[]) => unknown)[];
  /** Says that the method may run twice for one call. Only then does `resilience4j.retry` repeat it. */
  readonly idempotent?: boolean;
  /** Calls with the same key in one request share one result. */
  readonly cacheKey?: (...args: Args) => string;
}

type Method = (...args: unknown[]) => unknown;

const BREAKERS = 'hystrixBreakers';
const NOT_IDEMPOTENT = 'It has no effect, as the method is not marked idempotent in its @HystrixCommand.';

const withMethodRetries =
  (idempotent: boolean): AmendRules =>
  (rules, properties) => {
    const retry = properties.resilience4j?.retry;
    return [...rules, ...(retry ? retryRules(retry, properties, idempotent ? undefined : NOT_IDEMPOTENT) : [])];
  };

/**
 * Runs an async method of a provider or controller as a command. The app must import `TarmacModule` or `BreakersModule`.
 * `currentCancellation()` tells the method when to give up. A declared client's call under the same key does not start
 * a second command: it is this one.
 */
export function HystrixCommand<Args extends unknown[] = never[]>(options: HystrixCommandOptions<Args> = {}) {
  return <Wrapped extends (...args: never[]) => Promise<unknown>>(
    prototype: object,
    name: string | symbol,
    descriptor: TypedPropertyDescriptor<Wrapped>,
  ): void => {
    const {
      commandKey = String(name),
      fallbackMethod,
      ignoreExceptions = [],
      cacheKey,
      idempotent = false,
      ...inCode
    } = options;
    const where = `${prototype.constructor.name}.${String(name)}`;
    if (fallbackMethod !== undefined && typeof Reflect.get(prototype, fallbackMethod) !== 'function') {
      const message = `${where} names ${fallbackMethod} as its fallback, but the class has no such method`;
      throw new CodedError('INVALID_DECLARATION', message);
    }
    const commandOptions = { group: prototype.constructor.name, amendRules: withMethodRetries(idempotent), ...inCode };
    const isBadRequest = (error: unknown): boolean =>
      error instanceof BadRequestError || ignoreExceptions.some((type) => error instanceof type);
    const method = descriptor.value as unknown as Method;

    async function guarded(this: Record<string, unknown>, ...args: unknown[]): Promise<unknown> {
      const breakers = this[BREAKERS];
      if (!(breakers instanceof Breakers)) {
        const message = `${where} is a command, so Nest must create the object, with TarmacModule or BreakersModule`;
        throw new CodedError('NOT_INJECTED', message);
      }
      // Arguments that the caller left out are filled in, so that the cause is always at the same place.
      const fallBack = (fallback: string, cause: CommandError): unknown =>
        (this[fallback] as Method)(...Object.assign(Array<unknown>(parameterCount), args), cause);
      const command = breakers.command(commandKey, commandOptions);
      const work = (cancellation: Cancellation): Promise<unknown> => {
        const attempt = (): Promise<unknown> => asWorkOf(command, cancellation, () => method.apply(this, args));
        const retry = idempotent && !command.callsService && command.properties.resilience4j?.retry;
        if (!retry) return attempt();
        const circumstances = { clock: command.clock, cancellation, isBadRequest };
        return import('./retry-method.js').then(({ retryMethod }) => retryMethod(retry, circumstances, attempt));
      };
      return command.run(work, {
        fallback: fallbackMethod === undefined ? undefined : (cause) => fallBack(fallbackMethod, cause),
        cacheKey: cacheKey?.(...(args as Args)),
        isBadRequest,
      });
    }

    const types = Reflect.getMetadata('design:paramtypes', prototype, name) as unknown[] | undefined;
    const parameterCount = types?.length ?? method.length;
    Inject(Breakers)(prototype, BREAKERS);
    // Decorators such as @Get keep their data on the function, which is about to be replaced.
    for (const key of Reflect.getOwnMetadataKeys(method))
      Reflect.defineMetadata(key, Reflect.getOwnMetadata(key, method), guarded);
    descriptor.value = Object.defineProperty(guarded, 'name', { value: method.name }) as unknown as Wrapped;
  };
}
