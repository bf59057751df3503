import { Body, Controller, Get, Header, Headers, HttpCode, HttpException, Post } from '@nestjs/common';
import type { TextCipher } from '#libs/config';
import { Environments } from './environments.js';

const refusal = (httpStatus: number, status: string, description: string): HttpException =>
  new HttpException({ description, status }, httpStatus);

/**
 * Some clients send a form with the text as its only key, which leaves it URL-encoded with `=` at the end. But `curl -d`
 * calls its body a form too, and encodes nothing. So a body is decoded only if it has an escape, and could be a form.
 */
function textIn(body: string, contentType: string): string {
  const isForm = contentType.startsWith('application/x-www-form-urlencoded') && /^[^=/ ]*=$/.test(body);
  if (!isForm || !body.includes('%')) return body;
  try {
    return decodeURIComponent(body.slice(0, -1).replaceAll('+', ' '));
  } catch {
    return body;
  }
}

@Controller()
export class EncryptionController {
  constructor(private readonly environments: Environments) {}

  @Get('encrypt/status')
  status(): object {
    this.cipher();
    return { status: 'OK' };
  }

  @Get(['key', 'key/:name/:profiles'])
  publicKey(): never {
    throw refusal(404, 'NOT_FOUND', 'There is no public key: this server uses a symmetric one');
  }

  @Post(['encrypt', 'encrypt/:name/:profiles'])
  @HttpCode(200)
  @Header('cache-control', 'no-store')
  encrypt(@Body() body: string = '', @Headers('content-type') type: string = ''): string {
    const cipher = this.cipher();
    if (body === '') throw refusal(400, 'INVALID', 'Send the text to encrypt as the body');
    return cipher.encrypt(textIn(body, type));
  }

  @Post(['decrypt', 'decrypt/:name/:profiles'])
  @HttpCode(200)
  @Header('cache-control', 'no-store')
  decrypt(@Body() body: string = '', @Headers('content-type') type: string = ''): string {
    const text = this.cipher().decrypt(textIn(body, type).replace(/=$/, ''));
    if (text === undefined) throw refusal(400, 'INVALID', 'The text was not encrypted with this key');
    return text;
  }

  private cipher(): TextCipher {
    const cipher = this.environments.cipher.current;
    if (!cipher) throw refusal(404, 'NO_KEY', 'The server has no key. Start it with encrypt.key set');
    return cipher;
  }
}
