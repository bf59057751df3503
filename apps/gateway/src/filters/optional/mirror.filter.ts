import { Readable, Writable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { defineSettings, duration, type SettingsView } from '#libs/config';
import { messageOf } from '#libs/core';
import type { HttpRequest, HttpResponse } from '#libs/pool';
import { Meters } from '#libs/nest';
import { type RemoteTarget, SideCalls } from '../../proxy/side-calls.js';
import { upstreamRequest } from '../../proxy/upstream.js';
import { targetOf } from '../../routing/route.js';
import type { Context, GatewayFilter } from '../context.js';
import { headerMap, headerName } from '../header-settings.js';
import { placed } from '../order.js';
import { percentWheel } from './percent-wheel.js';
import { scopeKeys, scopeOf } from './scope.js';

/** Marks a copy. A request that has it is not copied again, so a mirror that leads back here makes no loop. */
const MARK = 'x-mirrored';

const mirror = z.object({
  to: z
    .string()
    .refine((text) => /^[\w.-]+$/.test(text) || (/^https?:\/\//i.test(text) && URL.canParse(text)), {
      error: 'must be a service id, or a URL such as http://host:8080/base',
    })
    .transform((text) => targetOf(text) as RemoteTarget)
    .describe('The service or URL that gets the copies'),
  ...scopeKeys,
  methods: z.array(headerName.toUpperCase()).default(['GET', 'HEAD']).describe('The methods to copy, or `*`'),
  percent: z.int().min(0).max(100).default(100).describe('The share of requests to copy'),
  copies: z.int().min(1).max(100).default(1).describe('How many copies of each to send'),
  headers: headerMap.describe("Headers for the copies, such as the mirror's own credentials"),
  maxConcurrentRequests: z.int().min(1).max(1000).default(50).describe('Copies under way, past which more are dropped'),
  timeout: duration('ms').default(5000).describe('How long a copy may take, to the end of its reply'),
});

const mirrorSettings = defineSettings(
  'zuul',
  z.object({ mirrors: z.record(z.string(), mirror).describe('Where copies of requests go, by any name') }),
);

type MirrorRules = z.infer<typeof mirror>;

/** What became of one mirror's copies. It outlives a refresh, as those under way do. */
class Tally {
  underWay = 0;
  readonly outcomes = { answered: 0, failed: 0, dropped: 0 };
}

/** Listens in on the upload at the pace of the real call. Null if the body cannot be had whole within the limit. */
function overhearBody(context: Context): Promise<Buffer | undefined | null> {
  const { body, served, settings } = context;
  if (!(body instanceof Readable)) return Promise.resolve(body);
  const { request } = served;
  if (request.readableDidRead) return Promise.resolve(null);
  return new Promise((resolve) => {
    const chunks: Buffer[] = [];
    let size = 0;
    const giveUp = (): void => {
      request.off('data', keep);
      chunks.length = 0;
      resolve(null);
    };
    function keep(chunk: Buffer): void {
      size += chunk.length;
      if (size > settings.maxBufferedBytes) giveUp();
      else chunks.push(chunk);
    }
    request.on('data', keep).once('end', () => resolve(Buffer.concat(chunks)));
    context.onClose(() => void nextTurn().then(giveUp));
  });
}

/** Reads a reply to its end, which keeps its connection usable. */
function drain({ body }: HttpResponse): Promise<void> {
  body.pipeTo(new Writable({ write: (_chunk, _encoding, done) => done() }));
  return new Promise((resolve, reject) => body.onDone((error) => (error ? reject(error) : resolve())));
}

/** The request as the real service gets it, less the credentials that are meant for that service alone. */
function copyOf(context: Context, rules: MirrorRules): HttpRequest {
  const { method, headers } = upstreamRequest(context);
  for (const name in context.credentials) delete headers[name.toLowerCase()];
  // Such a route lets these through to its own service, which is no reason to give them to another.
  if (context.route?.cloud) for (const name of context.settings.sensitiveHeaders) delete headers[name];
  const path = context.targetPath + (context.query && `?${context.query}`);
  return { method, path, headers: { ...headers, [MARK]: 'true', ...rules.headers } };
}

function mirrorOf(rules: MirrorRules, tally: Tally, calls: SideCalls): (context: Context) => void {
  const covers = scopeOf(rules);
  const nextPosition = percentWheel();

  async function send(context: Context, request: HttpRequest, upload: ReturnType<typeof overhearBody>): Promise<void> {
    tally.underWay++;
    try {
      const body = await upload;
      if (body === null) return void tally.outcomes.dropped++;
      // The real request leaves first.
      await nextTurn();
      await calls.send(rules.to, { ...request, headers: { ...request.headers }, body }, rules.timeout, drain);
      tally.outcomes.answered++;
    } catch (error) {
      tally.outcomes.failed++;
      context.log.debug(`A mirrored request failed: ${messageOf(error)}`);
    } finally {
      tally.underWay--;
    }
  }

  return (context) => {
    const isWanted = (rules.methods.includes(context.method) || rules.methods.includes('*')) && covers(context);
    if (!isWanted || nextPosition() >= rules.percent) return;
    const copies = Math.min(rules.copies, Math.max(0, rules.maxConcurrentRequests - tally.underWay));
    tally.outcomes.dropped += rules.copies - copies;
    if (copies === 0) return;
    const upload = overhearBody(context);
    const request = copyOf(context, rules);
    for (let sent = 0; sent < copies; sent++) void send(context, request, upload);
  };
}

function isProxied({ target, response, headers }: Context): boolean {
  const isWebSocket = headers.upgrade?.toLowerCase() === 'websocket';
  return target !== undefined && target.kind !== 'forward' && !response && !isWebSocket && !(MARK in headers);
}

/** Sends copies of requests to a second place, and throws its replies away. */
@Injectable()
export class Mirrors {
  private readonly tallies = new Map<string, Tally>();

  constructor(
    private readonly calls: SideCalls,
    meters: Meters,
  ) {
    meters.add({
      name: 'zuul.mirror.requests',
      description: 'Copies of requests, by what became of them',
      kind: 'counter',
      read: () =>
        [...this.tallies].flatMap(([mirror, { outcomes }]) =>
          Object.entries(outcomes).map(([outcome, value]) => ({ tags: { mirror, outcome }, value })),
        ),
    });
  }

  filters(view: SettingsView): GatewayFilter[] {
    const mirrors = Object.entries(view.bind(mirrorSettings).mirrors).map(([name, rules]) => {
      const tally = this.tallies.get(name) ?? new Tally();
      this.tallies.set(name, tally);
      return mirrorOf(rules, tally, this.calls);
    });
    const run = (context: Context): void => mirrors.forEach((copy) => copy(context));
    return mirrors.length > 0 ? [{ ...placed('route', 'MirrorFilter'), shouldFilter: isProxied, run }] : [];
  }
}
