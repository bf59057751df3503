import { type Breakers, type CommandError, type CommandOptions, currentCancellation, isInside } from '#libs/breaker';
import type { Settings } from '#libs/config';
import type { HttpService } from '../http-service.js';
import { resendOf } from '../idempotence.js';
import { callService } from '../outgoing-path.js';
import { withRetryRules } from '../retry-rules.js';
import { retryUnder } from '../retry-under.js';
import type { RetrySettings } from '../ribbon-settings.js';
import { commandKeyOf } from './command-key.js';
import type { ArgumentsOf, Client, ClientDeclaration, Endpoint, MethodOptions, ReplyOf } from './declaration.js';
import { decodeReply, FAILURE_STATUSES } from './decode-reply.js';
import { encodeRequest } from './encode-request.js';
import { feignPrefixes, feignSettings } from './feign-settings.js';
import type { Interceptor } from './interceptors.js';

type Fallbacks<
  Declaration extends ClientDeclaration,
  Methods extends Declaration['methods'] = Declaration['methods'],
> = {
  readonly [Name in keyof Methods]?: (
    args: ArgumentsOf<Methods[Name]>,
    cause: CommandError,
  ) => ReplyOf<Methods[Name]> | Promise<ReplyOf<Methods[Name]>>;
};

export interface ClientOptions<Declaration extends ClientDeclaration> {
  readonly fallbacks?: Fallbacks<Declaration>;
  /** Makes the fallbacks anew for each failure. Its methods go before those of `fallbacks`. */
  readonly fallbackFactory?: (cause: CommandError) => Fallbacks<Declaration>;
  readonly interceptors?: readonly Interceptor[];
  /** For this client, in place of the service's Ribbon settings. */
  readonly retry?: Partial<RetrySettings>;
  /** Values set in code for each method's command, such as `timeoutMs`. */
  readonly command?: CommandOptions;
  /** Calls through a gateway: its service name, and the route's prefix, which is `/<service>` unless set. */
  readonly via?: { readonly gateway: string; readonly prefix?: string };
  /** A longer reply is a failure. 16 MiB unless set. */
  readonly maxReplyBytes?: number;
}

type Values = Readonly<Record<string, unknown>>;
type AnyFallbacks = Readonly<Record<string, ((args: Values, cause: CommandError) => unknown) | undefined>>;

/** Tells a reply from what a fallback returned. */
class LiveReply {
  constructor(readonly value: unknown) {}
}

const asPrefix = (path: string): string => path.replace(/^\/*/, '/').replace(/\/+$/, '');

export function createClient<Declaration extends ClientDeclaration>(
  declaration: Declaration,
  options: ClientOptions<Declaration>,
  service: HttpService,
  settings: Settings,
  breakers: Breakers,
): Client<Declaration> {
  const { via, interceptors = [], maxReplyBytes = 16 * 1024 * 1024 } = options;
  const prefix = (via ? asPrefix(via.prefix ?? declaration.service) : '') + asPrefix(declaration.path ?? '');
  const feign = settings.derive((view) => feignSettings(view, declaration.service));
  if (!via) service.useConnectTimeout(feign);
  service.ofClient = () => ({ ...options.retry, ...feign.current });
  service.refresh();
  const retryInForce = (): RetrySettings => ({ ...service.ribbon.current, ...options.retry, ...feign.current });

  function fallbackOf(name: string, args: Values): ((cause: CommandError) => unknown) | undefined {
    const { fallbackFactory } = options;
    const fallbacks = options.fallbacks as AnyFallbacks | undefined;
    if (!fallbackFactory && !fallbacks?.[name]) return undefined;
    return (cause) => {
      const made = fallbackFactory?.(cause) as AnyFallbacks | undefined;
      const owner = made?.[name] ? made : fallbacks;
      if (!owner?.[name]) throw cause;
      return owner[name](args, cause);
    };
  }

  function method(name: string, endpoint: Endpoint): unknown {
    const key = commandKeyOf(declaration.name, name, endpoint);
    const amendRules = withRetryRules(() => ({
      serviceId: via?.gateway ?? declaration.service,
      inForce: retryInForce(),
      inCode: options.retry,
      readTimeoutKeys: feignPrefixes(declaration.service).map((prefix) => `${prefix}.readTimeout`),
      whyNotRetried:
        resendOf(endpoint.method, retryInForce(), endpoint.idempotent) === 'always'
          ? undefined
          : `This ${endpoint.method} is not idempotent, so it is retried only if it was never sent.`,
    }));
    const command = breakers.command(key, { group: declaration.service, ...options.command, amendRules });
    command.callsService = true;
    return async (args: Values = {}, perCall: MethodOptions<unknown, unknown, unknown> = {}) => {
      // Before the breaker, so that wrong arguments are reported even while the circuit is open.
      const request = encodeRequest(key, endpoint, args);
      request.path = prefix + request.path;
      const { map, cacheKey, cancellation } = perCall;
      const fallback = perCall.fallback ?? fallbackOf(name, args);
      // Inside a `@HystrixCommand` of this key the call is that command, unless it asks for what needs a run of its own.
      const joins = isInside(command) && !fallback && !cancellation && cacheKey === undefined;
      const retry = retryUnder(command, retryInForce(), FAILURE_STATUSES);
      const result = await callService(service, request, {
        ...(joins ? { cancellation: currentCancellation() } : { command, cancellation, cacheKey, fallback }),
        retry,
        resend: resendOf(request.method, retry, endpoint.idempotent),
        maxBufferedBytes: maxReplyBytes,
        async around(send) {
          for (const intercept of interceptors) await intercept(request);
          return new LiveReply(decodeReply(declaration.service, endpoint, await send()));
        },
      });
      if (!(result instanceof LiveReply)) return result;
      return map ? map(result.value) : result.value;
    };
  }

  const methods = Object.entries(declaration.methods).map(([name, endpoint]) => [name, method(name, endpoint)]);
  return Object.fromEntries(methods) as Client<Declaration>;
}
