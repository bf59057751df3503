import { z } from 'zod';
import { defineSettings, duration, type SettingsSection } from '#libs/config';

export const LONGEST_MS = 2 ** 31 - 1;

const span = (leastMs: number): z.ZodType<number, string | number> =>
  duration().refine((ms) => ms >= leastMs && ms <= LONGEST_MS, `must be from ${leastMs} ms to 24 days`);
const percent = (): z.ZodNumber => z.number().min(1).max(100);
const unused = (why: string): z.ZodOptional<z.ZodUnknown> => z.unknown().optional().describe(`Has no effect: ${why}`);

function define<Shape extends z.ZodRawShape>(kind: string, shape: Shape): SettingsSection<z.infer<z.ZodObject<Shape>>> {
  const schema = z.object({
    baseConfig: z.string().optional().describe('The one of `configs` that gives what is not set here'),
    ...shape,
    eventConsumerBufferSize: unused('/actuator/circuitbreakerevents keeps the last 200 changes of state'),
  });
  const alsoUnder = ['instances', 'configs', 'backends'].map((group) => `resilience4j.${kind}.${group}.*`);
  return defineSettings(`resilience4j.${kind}.configs.default`, schema as z.ZodType<z.infer<z.ZodObject<Shape>>>, {
    alsoUnder,
  });
}

const growing = (): {
  enableExponentialBackoff: z.ZodDefault<z.ZodBoolean>;
  exponentialBackoffMultiplier: z.ZodDefault<z.ZodNumber>;
  enableRandomizedWait: z.ZodDefault<z.ZodBoolean>;
  randomizedWaitFactor: z.ZodDefault<z.ZodNumber>;
} => ({
  enableExponentialBackoff: z.boolean().default(false).describe('Whether each wait is longer than the one before'),
  exponentialBackoffMultiplier: z.number().positive().default(1.5).describe('By what factor it is longer'),
  enableRandomizedWait: z.boolean().default(false).describe('Whether the waits have jitter'),
  randomizedWaitFactor: z.number().min(0).lt(1).default(0.5).describe('The share by which a wait may differ'),
});

const LONGEST_WAIT = 'The longest that a wait grows';
const COUNTS =
  "it names Java classes. Every error counts, but for a BadRequestError or the decorator's ignoreExceptions";
const RETRIED = 'it names Java classes. What counts as a failure is retried, if the call is idempotent';
const HEALTH = "a breaker's state is no part of the app's health";
const STACK = "a breaker's errors have no stack";

class Sections {
  readonly circuitbreaker = define('circuitbreaker', {
    slidingWindowType: z
      .enum(['COUNT_BASED', 'TIME_BASED'])
      .default('COUNT_BASED')
      .describe('Whether the window holds the last calls or the last seconds'),
    slidingWindowSize: z.int().min(1).max(100_000).default(100).describe('How many calls or seconds it holds'),
    minimumNumberOfCalls: z
      .int()
      .min(1)
      .default(100)
      .describe('The fewest calls in the window that can open the circuit'),
    failureRateThreshold: percent().default(50).describe('The share of failed calls from which the circuit opens'),
    slowCallRateThreshold: percent().default(100).describe('The share of slow calls from which it opens'),
    slowCallDurationThreshold: span(0).prefault('60s').describe('A call that takes longer is slow'),
    waitDurationInOpenState: span(1).prefault('60s').describe('How long an open circuit waits before calls may probe'),
    ...growing(),
    exponentialMaxWaitDurationInOpenState: span(1).optional().describe(LONGEST_WAIT),
    automaticTransitionFromOpenToHalfOpenEnabled: z
      .boolean()
      .default(false)
      .describe('Whether it turns half open after that wait even if no call comes'),
    permittedNumberOfCallsInHalfOpenState: z.int().min(1).max(100_000).default(10).describe('How many calls probe'),
    maxWaitDurationInHalfOpenState: span(0).prefault(0).describe('How long it waits for the probes; 0 for no limit'),
    transitionToStateAfterWaitDuration: z
      .enum(['OPEN', 'CLOSED'])
      .default('OPEN')
      .describe('Its state when that time is up'),
    initialState: z
      .enum(['CLOSED', 'OPEN', 'HALF_OPEN', 'DISABLED', 'FORCED_OPEN', 'METRICS_ONLY'])
      .default('CLOSED')
      .describe('The state in which it begins. It stays in the last three'),
    recordExceptions: unused(COUNTS),
    ignoreExceptions: unused(COUNTS),
    recordFailurePredicate: unused(COUNTS),
    recordResultPredicate: unused(COUNTS),
    ignoreExceptionPredicate: unused(COUNTS),
    ignoreClassBindingExceptions: unused(COUNTS),
    registerHealthIndicator: unused(HEALTH),
    allowHealthIndicatorToFail: unused(HEALTH),
    writableStackTraceEnabled: unused(STACK),
  });

  readonly timelimiter = define('timelimiter', {
    timeoutDuration: span(1).prefault('1s').describe('How long a call may take, with all its attempts'),
    cancelRunningFuture: z.boolean().default(true).describe('Whether a timeout aborts the work'),
  });

  readonly bulkhead = define('bulkhead', {
    maxConcurrentCalls: z.int().min(1).max(LONGEST_MS).default(25).describe('Calls at once'),
    maxWaitDuration: span(0).prefault(0).describe('How long a call waits for a place'),
    writableStackTraceEnabled: unused(STACK),
  });

  readonly retry = define('retry', {
    maxAttempts: z.int().min(1).max(100).default(3).describe('Attempts in all, the first one included'),
    waitDuration: span(0).prefault('500ms').describe('The wait before the second attempt'),
    ...growing(),
    exponentialMaxWaitDuration: span(1).optional().describe(LONGEST_WAIT),
    retryExceptions: unused(RETRIED),
    ignoreExceptions: unused(RETRIED),
    retryExceptionPredicate: unused(RETRIED),
    resultPredicate: unused(RETRIED),
    consumeResultBeforeRetryAttempt: unused(RETRIED),
    intervalBiFunction: unused('it names a Java class. Use waitDuration and enableExponentialBackoff'),
    failAfterMaxAttempts: unused("the last attempt's reply stands"),
  });
}

export type Kind = keyof Sections;
export type ValuesOf<K extends Kind> = Sections[K] extends SettingsSection<infer Values> ? Values : never;

let sections: Sections | undefined;

/** Made on first use, so that an app with no `resilience4j` key pays nothing for them. */
export const resilience4jSections = (): Sections => (sections ??= new Sections());
