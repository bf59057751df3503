import { Injectable } from '@nestjs/common';
import { Clock, type Health, type HealthCheck, maskUrl, messageOf } from '#libs/core';
import { HttpError } from '../http/replies.js';
import type { Endpoint, EndpointCall } from './endpoint.js';

const CHECK_LIMIT_MS = 2500;

type Report = Health & { readonly components: Readonly<Record<string, Health>> };

/** The app's health: the worst of its checks. */
@Injectable()
export class HealthChecks {
  private readonly checks = new Map<string, HealthCheck>();

  /** @internal */
  constructor(private readonly clock: Clock) {}

  add(name: string, check: HealthCheck): void {
    this.checks.set(name, check);
  }

  /** @internal */
  async report(): Promise<Report> {
    const results = await Promise.all(
      [...this.checks].map(async ([name, check]) => [name, await this.run(check)] as const),
    );
    const worst = (['DOWN', 'OUT_OF_SERVICE'] as const).find((bad) => results.some(([, { status }]) => status === bad));
    return { status: worst ?? 'UP', components: Object.fromEntries(results) };
  }

  private async run(check: HealthCheck): Promise<Health> {
    let stopTimer = (): void => {};
    const tooLate = new Promise<never>((_resolve, reject) => {
      stopTimer = this.clock.after(CHECK_LIMIT_MS, () => reject(new Error(`No answer within ${CHECK_LIMIT_MS} ms`)));
    });
    try {
      return await Promise.race([check(), tooLate]);
    } catch (error) {
      return { status: 'DOWN', details: { error: maskUrl(messageOf(error)) } };
    } finally {
      stopTimer();
    }
  }
}

/** @internal */
export function healthEndpoint(checks: HealthChecks, showsDetails: () => boolean): Endpoint {
  async function healthOf(name: string | undefined): Promise<Health> {
    if (name === 'liveness') return { status: 'UP' };
    const report = await checks.report();
    if (name === undefined || name === 'readiness') return report;
    const component = Object.hasOwn(report.components, name) ? report.components[name] : undefined;
    if (!component) throw new HttpError(404, `There is no health check named ${name}`);
    return component;
  }

  async function handle({ segments, signedIn, response }: EndpointCall): Promise<Health> {
    const health = await healthOf(segments[0]);
    if (health.status === 'DOWN' || health.status === 'OUT_OF_SERVICE') response.statusCode = 503;
    return signedIn && showsDetails() ? health : { status: health.status };
  }

  return { id: 'health', method: 'GET', path: '/*', handle };
}
