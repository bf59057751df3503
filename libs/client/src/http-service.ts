import { Readable } from 'node:stream';
import type { ConnectionOptions } from 'node:tls';
import type { Command, CommandError } from '#libs/breaker';
import type { Settings } from '#libs/config';
import type { Cancellation, Clock, Live, Logger } from '#libs/core';
import type { Discovery, ServiceInstance } from '#libs/discovery';
import {
  ANY_HOST_NAME,
  type HttpConnection,
  httpConnector,
  type HttpRequest,
  mapLive,
  Pool,
  type PoolCounters,
} from '#libs/pool';
import type { Span, Tracing } from '#libs/tracing';
import { type CallOptions, type CallSurroundings, HttpCall, type Resend, type ServiceResponse } from './http-call.js';
import { RetryBudget } from './retry-budget.js';
import { poolOptions } from './ribbon-pool.js';
import { type RibbonSettings, ribbonSettings } from './ribbon-settings.js';

interface SendOptions<Fallback = never> {
  readonly command: Command;
  readonly resend: Resend;
  /** Applies until the headers arrive. From then on, whoever reads the body ends the call. */
  readonly cancellation?: Cancellation;
  readonly parent?: Span;
  /** Replies with these statuses are returned as usual, yet count against the circuit. */
  readonly failureStatuses?: ReadonlySet<number>;
  readonly fallback?: (cause: CommandError) => Fallback | Promise<Fallback>;
  /** Narrows the choice of instance. If none fits, all are candidates. */
  readonly accepts?: (instance: ServiceInstance) => boolean;
}

export interface Registry extends Pick<Discovery, 'instances' | 'onChange'> {
  /** The zone that this process runs in. Instances there are preferred. */
  readonly zone?: string;
}

export interface ServiceSurroundings {
  readonly settings: Settings;
  readonly discovery: Registry | undefined;
  readonly tracing: Tracing;
  readonly clock: Clock;
  readonly log: Logger;
  readonly tls: () => ConnectionOptions | undefined;
}

type ServiceCounters = PoolCounters & { readonly retries: RetryBudget['totals'] };

const discardBody = ({ body, socket }: ServiceResponse): void => {
  body.discard();
  socket?.destroy();
};

/** The way to one service: its instances, connections, Ribbon settings and retry budget. */
export class HttpService {
  readonly ribbon: Live<RibbonSettings>;
  private readonly pool: Pool<ServiceInstance, HttpConnection>;
  private readonly budget: RetryBudget;
  private readonly forCalls: CallSurroundings;
  private feign: Live<{ readonly connectTimeout?: number }> | undefined;

  constructor(
    readonly serviceId: string,
    { settings, discovery, tracing, clock, log, tls }: ServiceSurroundings,
  ) {
    const ribbon = (this.ribbon = settings.derive((view) => ribbonSettings(view, serviceId)));
    const registryName = serviceId.toLowerCase();
    const options = mapLive(ribbon, (current) => poolOptions(current, clock, () => discovery?.zone));
    let before = ribbon.current;
    ribbon.onChange((now) => {
      const dialsAlike =
        now.connectTimeout === before.connectTimeout &&
        now.isHostnameValidationRequired === before.isHostnameValidationRequired;
      before = now;
      if (!dialsAlike) this.reconnect();
    });

    this.budget = new RetryBudget(clock);
    this.forCalls = {
      tracing,
      clock,
      payForRetry: () =>
        this.budget.withdraw(ribbon.current.retryBudgetPercent, ribbon.current.retryBudgetMinPerSecond),
    };
    this.pool = new Pool({
      name: serviceId,
      clock,
      log,
      options,
      hosts() {
        const { usesRegistry, listOfServers } = ribbon.current;
        const registered = usesRegistry ? discovery?.instances(registryName) : undefined;
        return registered?.length ? registered : listOfServers;
      },
      connector: httpConnector(() => {
        const { connectTimeout, isHostnameValidationRequired, primeConnectionsUri } = ribbon.current;
        return {
          connectTimeoutMs: this.feign?.current.connectTimeout ?? connectTimeout,
          tls: { ...tls(), ...(!isHostnameValidationRequired && ANY_HOST_NAME) },
          primePath: primeConnectionsUri,
        };
      }),
    });
  }

  /**
   * Sends a request inside `command`, and resolves when the headers arrive. The command's timeout runs from the end
   * of the upload to that moment, so it never cuts a stream. The caller must read or discard the body. Trace headers
   * are written into `request.headers`.
   */
  send<Fallback = never>(
    request: HttpRequest,
    options: SendOptions<Fallback>,
  ): Promise<ServiceResponse | NoInfer<Fallback>> {
    const { body } = request;
    const { command, resend, parent, failureStatuses, accepts } = options;
    return command.run((cancellation) => this.call(request, { resend, cancellation, parent, accepts }), {
      cancellation: options.cancellation,
      isFailure: failureStatuses && (({ status }) => failureStatuses.has(status)),
      fallback: options.fallback,
      deferTimeout: body instanceof Readable && !body.readableEnded ? (start) => body.once('end', start) : undefined,
      discard: discardBody,
    });
  }

  /** The steps below the breaker: retry, choose an instance, borrow a connection. */
  call(request: HttpRequest, options: CallOptions): Promise<ServiceResponse> {
    this.budget.countCall();
    return this.pool.execute(new HttpCall(this.forCalls, options.retry ?? this.ribbon.current, request, options));
  }

  /** Reads the instances now: connections to those that have left close, and `EnablePrimeConnections` opens new ones. */
  refresh(): void {
    void this.pool.refresh();
  }

  /** Puts a declared client's connect timeout in place of Ribbon's. It holds for all, since connections are shared. */
  useConnectTimeout(feign: Live<{ readonly connectTimeout?: number }>): void {
    this.feign = feign;
    feign.onChange(() => this.reconnect());
  }

  reconnect(): void {
    this.pool.reconnect();
  }

  counters(): ServiceCounters {
    return { ...this.pool.counters(), retries: { ...this.budget.totals } };
  }

  close(): void {
    this.pool.close();
  }
}
