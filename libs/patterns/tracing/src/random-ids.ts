import { randomBytes } from 'node:crypto';
import type { IdGenerator } from '@opentelemetry/sdk-trace-base';

const DRAWN_BYTES = 1024;

/** Cuts ids from random text drawn in bulk. A proxied request needs three, and making each on its own costs more. */
export class RandomIds implements IdGenerator {
  private digits = '';
  private used = 0;

  generateTraceId(): string {
    return this.take(32);
  }

  generateSpanId(): string {
    return this.take(16);
  }

  private take(length: number): string {
    if (this.used + length > this.digits.length) {
      this.digits = randomBytes(DRAWN_BYTES).toString('hex');
      this.used = 0;
    }
    return this.digits.slice(this.used, (this.used += length));
  }
}
