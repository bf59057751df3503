import { Injectable } from '@nestjs/common';
import type { ServiceResponse } from '#libs/client';
import { Settings } from '#libs/config';
import { addressOf, Clock, type Live } from '#libs/core';
import { byService, failureOf, type Reply } from '#libs/proxy';
import type { Context } from '../filters/context.js';
import type { Failure } from '../filters/filter.js';
import { replyOf } from '../filters/reply.js';
import { relayed } from '../proxy/upstream.js';
import { UserFilters } from '../user-filters/user-filters.js';
import { type FallbackRule, fallbackSettings } from './fallback-settings.js';
import { LastGoodReplies } from './last-good-replies.js';

/** Tells the client and the trace that the reply is not the service's. */
export function marked(reply: Reply, kind: string, { cause, message }: Failure, { served }: Context): Reply {
  served.span.tag('fallback', `${kind}, as ${message}`);
  Object.assign(reply.headers, { 'cache-control': 'no-store', 'x-fallback': kind, 'x-fallback-cause': cause });
  return reply;
}

export function failureOfStatus(service: string, status: number): Failure {
  return { status, cause: `STATUS_${status}`, service, message: `${service} answered with status ${status}` };
}

function fixedReply({ status, contentType, headers, body }: FallbackRule, { cause }: Failure): Reply | undefined {
  if (status === undefined && body === undefined) return undefined;
  return replyOf({
    status,
    headers: { 'content-type': contentType, ...headers },
    body: body?.replaceAll('{cause}', cause),
  });
}

/** Answers for services that cannot. A service's own fallbacks come before those for `*`, and code before settings. */
@Injectable()
export class Fallbacks {
  private readonly rules: Live<ReadonlyMap<string, FallbackRule>>;
  private readonly lastGood: LastGoodReplies;

  constructor(
    private readonly inCode: UserFilters,
    settings: Settings,
    clock: Clock,
  ) {
    this.rules = settings.derive((view) => byService(view.bind(fallbackSettings).fallbacks));
    this.lastGood = new LastGoodReplies(clock);
  }

  /** The breaker's fallback for this request. It throws the cause again when it has no answer. */
  for(serviceId: string, context: Context): ((cause: Error) => Promise<Reply>) | undefined {
    const { current: rules } = this.rules;
    if (this.inCode.fallbacks.length === 0 && !rules.has(serviceId.toLowerCase()) && !rules.has('*')) return undefined;
    return async (cause) => {
      const failure = failureOf(cause, serviceId);
      const reply = failure && (await this.firstAnswer(failure, context));
      if (!reply) throw cause;
      return reply;
    };
  }

  /** The service's reply, which may be kept as its last good one, or a fallback's if the settings list its status. */
  relay(service: string, result: ServiceResponse, context: Context): Reply | Promise<Reply> {
    const { status, instance, body } = result;
    const reply = relayed(result, `${instance.secure ? 'https' : 'http'}://${addressOf(instance)}`, context);
    const { current: rules } = this.rules;
    const [own, ofAll] = [rules.get(service.toLowerCase()), rules.get('*')];
    if (own?.lastGood || ofAll?.lastGood) this.lastGood.remember(service, context, reply, body);
    if (!own?.onStatuses.includes(status) && !ofAll?.onStatuses.includes(status)) return reply;
    return this.firstAnswer(failureOfStatus(service, status), context).then((substitute) => {
      if (substitute) body.discard();
      return substitute ?? reply;
    });
  }

  private async firstAnswer(failure: Failure, context: Context): Promise<Reply | undefined> {
    return (await this.answer(failure.service, failure, context)) ?? (await this.answer('*', failure, context));
  }

  private async answer(name: string, failure: Failure, context: Context): Promise<Reply | undefined> {
    for (const fallback of this.inCode.fallbacks.filter(
      ({ service }) => service.toLowerCase() === name.toLowerCase(),
    )) {
      try {
        const answer = await fallback.respond(failure, context);
        if (answer) return marked(replyOf(answer), 'code', failure, context);
      } catch (error) {
        context.logBug(`The fallback for ${name} failed`, error);
      }
    }
    const rule = this.rules.current.get(name.toLowerCase());
    const stale = rule?.lastGood && (await this.lastGood.recall(failure.service, context, rule.maxAge));
    if (stale) return marked(stale, 'stale', failure, context);
    const fixed = rule && fixedReply(rule, failure);
    return fixed && marked(fixed, 'fixed', failure, context);
  }
}
