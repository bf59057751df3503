import { createCipheriv, createDecipheriv, pbkdf2Sync, randomBytes } from 'node:crypto';
import { z } from 'zod';
import { secretText } from './binding/credentials.js';
import { defineSettings } from './binding/section.js';
import type { SettingsView } from './snapshot.js';

const IV_BYTES = 16;
const MARK = '{cipher}';

export const encryptSettings = defineSettings(
  'encrypt',
  z.object({
    key: secretText.default('').describe('The password from which the key for {cipher} values is made'),
    salt: z
      .string()
      .regex(/^(?:[\da-f]{2})+$/i, 'must be an even number of hex digits')
      .default('deadbeef')
      .describe('The salt of that key, in hex'),
    failOnError: z.boolean().default(true).describe('Whether an app refuses a {cipher} value that it cannot decrypt'),
  }),
);

/**
 * Spring's symmetric text encryption: AES-256-CBC under a PBKDF2 key, written as the hex of IV and ciphertext.
 * The format has no integrity check, so it hides a value but does not prove who wrote it.
 */
export class TextCipher {
  private readonly key: Buffer;

  constructor(password: string, saltHex: string) {
    this.key = pbkdf2Sync(password, Buffer.from(saltHex, 'hex'), 1024, 32, 'sha1');
  }

  /** The cipher that `encrypt.key` asks for, if it is set. */
  static from(settings: SettingsView): TextCipher | undefined {
    const { key, salt } = settings.bind(encryptSettings);
    return key === '' ? undefined : new TextCipher(key, salt);
  }

  static isEncrypted(value: unknown): value is string {
    return typeof value === 'string' && value.startsWith(MARK);
  }

  encrypt(text: string): string {
    const iv = randomBytes(IV_BYTES);
    const cipher = createCipheriv('aes-256-cbc', this.key, iv);
    return Buffer.concat([iv, cipher.update(text, 'utf8'), cipher.final()]).toString('hex');
  }

  /** Takes the hex, with or without `{cipher}` and `{key:value}` groups before it. Undefined if it does not decrypt. */
  decrypt(encrypted: string): string | undefined {
    const hex = encrypted.slice(encrypted.lastIndexOf('}') + 1).trim();
    if (/[^\da-f]/i.test(hex) || hex.length % (2 * IV_BYTES) !== 0) return undefined;
    try {
      const bytes = Buffer.from(hex, 'hex');
      const decipher = createDecipheriv('aes-256-cbc', this.key, bytes.subarray(0, IV_BYTES));
      const plain = Buffer.concat([decipher.update(bytes.subarray(IV_BYTES)), decipher.final()]);
      // A wrong key passes the padding check once in 256 tries, but next to never gives valid UTF-8.
      return new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(plain);
    } catch {
      return undefined;
    }
  }
}
