import { Controller, Get, Logger, Req, Res } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { decodeText, Settings } from '#libs/config';
import { CodedError } from '#libs/core';
import { HttpError } from '#libs/nest';
import { serverSettings } from '../server-settings.js';
import { type ConfigPath, FORMS, parseConfigPath } from './config-path.js';
import { Environments } from './environments.js';
import { fillIn, fillInAll, mergeSources } from './merge.js';
import { environmentJson, render } from './renderings.js';

const WITH_ORIGINS = 'application/vnd.spring-cloud.config-server.v2+json';
const JSON_TYPE = 'application/json';
const TEXT = 'text/plain; charset=utf-8';
const BYTES = 'application/octet-stream';
const STATUS_OF: Readonly<Record<string, number>> = { BAD_PATH: 400, NOT_FOUND: 404, NO_SUCH_LABEL: 404 };

interface Answer {
  readonly type: string;
  readonly body: string | Buffer;
  readonly modifiedMs?: number;
}

/** To Spring, Accept-Charset names the encoding of the file. The answer is UTF-8 either way. */
function decodeAs(charset: unknown, bytes: Buffer): string {
  try {
    return typeof charset === 'string' ? new TextDecoder(charset).decode(bytes) : decodeText(bytes);
  } catch {
    return decodeText(bytes);
  }
}

/** Every GET of the Spring Cloud Config protocol. Its forms overlap too much for a router, so one parser reads them. */
@Controller()
export class ConfigController {
  private readonly prefix: string;
  private readonly log = new Logger('config-server');

  constructor(
    private readonly environments: Environments,
    settings: Settings,
  ) {
    this.prefix = settings.bind(serverSettings).prefix;
  }

  @Get(['', '*'])
  async get(@Req() request: FastifyRequest, @Res() reply: FastifyReply): Promise<void> {
    const { type, body, modifiedMs } = await this.answer(request).catch((error) => this.refuse(error));
    reply.headers({ 'x-content-type-options': 'nosniff', 'cache-control': 'no-cache' });
    if (modifiedMs !== undefined) reply.header('last-modified', new Date(modifiedMs).toUTCString());
    const knownMs = Date.parse(request.headers['if-modified-since'] ?? '');
    if (modifiedMs !== undefined && modifiedMs < knownMs + 1000) await reply.status(304).send();
    else await reply.type(type).send(Buffer.from(body));
  }

  private async answer({ url, headers }: FastifyRequest): Promise<Answer> {
    const [path = '', search] = url.split(/\?(.*)/s);
    const query = new URLSearchParams(search);
    const asked = parseConfigPath(path.slice(this.prefix.length), query.has('useDefaultLabel'));
    if (!asked) throw new CodedError('NOT_FOUND', FORMS);
    const accepts = (type: string): boolean => headers.accept?.includes(type) ?? false;
    const resolves = query.get('resolvePlaceholders') !== 'false';

    if (asked.kind === 'file') {
      if (!accepts(BYTES)) return this.textFile(asked, resolves, headers['accept-charset']);
      const { bytes, modifiedMs } = await this.environments.findFile(asked, asked.file);
      const decrypted = this.environments.decryptBytes(asked.file, bytes);
      return decrypted === undefined ? { type: BYTES, body: bytes, modifiedMs } : { type: BYTES, body: decrypted };
    }
    const environment = await this.environments.find({ ...asked, withoutOptional: query.has('withoutOptional') });
    if (asked.kind === 'environment') {
      const withOrigins = accepts(WITH_ORIGINS);
      return { type: withOrigins ? WITH_ORIGINS : JSON_TYPE, body: environmentJson(asked, environment, withOrigins) };
    }
    const values = mergeSources(environment.sources);
    const body = await render(resolves ? fillInAll(values) : values, asked.format);
    return { type: asked.format === 'json' ? JSON_TYPE : TEXT, body };
  }

  private async textFile(asked: ConfigPath & { kind: 'file' }, resolves: boolean, charset: unknown): Promise<Answer> {
    const { bytes, modifiedMs } = await this.environments.findFile(asked, asked.file);
    const written = decodeAs(charset, bytes);
    let text = written;
    if (resolves && written.includes('${')) {
      text = fillIn(asked.file, written, mergeSources((await this.environments.find(asked)).sources));
    }
    text = this.environments.decryptText(asked.file, text);
    // A filled-in text changes with other files, so its own file's date says nothing about it.
    return { type: TEXT, body: text, ...(text === written && { modifiedMs }) };
  }

  private refuse(error: unknown): never {
    if (!(error instanceof CodedError)) throw error;
    const { code, message } = error as CodedError;
    const status = STATUS_OF[code] ?? 500;
    if (status === 500) this.log.error(message);
    throw new HttpError(status, message, { code });
  }
}
