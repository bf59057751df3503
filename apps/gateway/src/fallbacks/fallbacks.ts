import { Injectable } from '@nestjs/common';
import { Settings } from '#libs/config';
import { Clock, type Live } from '#libs/core';
import type { ResponseBody } from '#libs/pool';
import { byService, failureOf, type Reply } from '#libs/proxy';
import type { Context } from '../filters/context.js';
import type { Failure } from '../filters/filter.js';
import { replyOf } from '../filters/reply.js';
import { UserFilters } from '../user-filters/user-filters.js';
import { type FallbackRule, fallbackSettings } from './fallback-settings.js';
import { LastGoodReplies } from './last-good-replies.js';

function marked(reply: Reply, kind: string, { cause }: Failure): Reply {
  Object.assign(reply.headers, { 'cache-control': 'no-store', 'x-fallback': kind, 'x-fallback-cause': cause });
  return reply;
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

  /** For a reply of the service itself. Without an answer, that reply stands. */
  forStatus(service: string, status: number, context: Context): Promise<Reply | undefined> | undefined {
    const isListed = (name: string): boolean | undefined => this.rules.current.get(name)?.onStatuses.includes(status);
    if (!isListed(service.toLowerCase()) && !isListed('*')) return undefined;
    const message = `${service} answered with status ${status}`;
    return this.firstAnswer({ status, cause: `STATUS_${status}`, service, message }, context);
  }

  remember(serviceId: string, context: Context, reply: Reply, body: ResponseBody): void {
    const { current: rules } = this.rules;
    if (rules.get(serviceId.toLowerCase())?.lastGood || rules.get('*')?.lastGood)
      this.lastGood.remember(serviceId, context, reply, body);
  }

  private async firstAnswer(failure: Failure, context: Context): Promise<Reply | undefined> {
    const reply = (await this.answer(failure.service, failure, context)) ?? (await this.answer('*', failure, context));
    if (reply) context.served.span.tag('fallback', `${String(reply.headers['x-fallback'])}, as ${failure.message}`);
    return reply;
  }

  private async answer(name: string, failure: Failure, context: Context): Promise<Reply | undefined> {
    for (const fallback of this.inCode.fallbacks.filter(
      ({ service }) => service.toLowerCase() === name.toLowerCase(),
    )) {
      try {
        const answer = await fallback.respond(failure, context);
        if (answer) return marked(replyOf(answer), 'code', failure);
      } catch (error) {
        context.logBug(`The fallback for ${name} failed`, error);
      }
    }
    const rule = this.rules.current.get(name.toLowerCase());
    const stale = rule?.lastGood && (await this.lastGood.recall(failure.service, context, rule.maxAge));
    if (stale) return marked(stale, 'stale', failure);
    const fixed = rule && fixedReply(rule, failure);
    return fixed && marked(fixed, 'fixed', failure);
  }
}
