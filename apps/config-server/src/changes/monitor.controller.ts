import { createHmac } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { Body, Controller, Headers, HttpCode, Post } from '@nestjs/common';
import { CodedError, messageOf, parseJson, sameSecret } from '#libs/core';
import { ControlGuard, HttpError } from '#libs/nest';
import { notifiedPaths } from './affected-services.js';
import { Announcer } from './announcer.js';

/** JSON, a form of `path` fields, or the form in which GitHub can wrap its JSON. */
function parseNotice(body: string): unknown {
  const form = /^\s*[{[]/.test(body) ? undefined : new URLSearchParams(body);
  if (form && !form.has('payload')) return { path: form.getAll('path') };
  try {
    return parseJson(form?.get('payload') ?? body);
  } catch (error) {
    throw new HttpError(400, `The body is not JSON: ${messageOf(error)}`);
  }
}

/** Webhooks cannot send Tarmac's header, so they prove the token in their own ways. */
function provesToken(headers: IncomingHttpHeaders, body: string, token: string): boolean {
  const signature = `sha256=${createHmac('sha256', token).update(body).digest('hex')}`;
  const signed = headers['x-hub-signature-256'] ?? headers['x-hub-signature'];
  return sameSecret(String(signed ?? ''), signature) || sameSecret(String(headers['x-gitlab-token'] ?? ''), token);
}

@Controller()
export class MonitorController {
  constructor(
    private readonly announcer: Announcer,
    private readonly guard: ControlGuard,
  ) {}

  @Post('monitor')
  @HttpCode(200)
  async notify(@Headers() headers: IncomingHttpHeaders, @Body() body: string = ''): Promise<string[]> {
    const { token } = this.guard;
    if (!token || !provesToken(headers, body, token)) this.guard.check({ headers });
    try {
      return await this.announcer.announce(notifiedPaths(headers, parseNotice(body)));
    } catch (error) {
      throw error instanceof CodedError ? new HttpError(503, error.message) : error;
    }
  }
}
