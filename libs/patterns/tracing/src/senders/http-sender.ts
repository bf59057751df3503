import { httpRequest } from '#libs/core';
import { Refused, SEND_TIMEOUT_MS, type Sender } from './sender.js';

// "b3: 0" asks the collector not to trace this call itself.
const HEADERS = { 'content-type': 'application/json', b3: '0' };

export function httpSender(url: string): Sender {
  return {
    async send(body) {
      const { status } = await httpRequest(url, { method: 'POST', headers: HEADERS, body, timeoutMs: SEND_TIMEOUT_MS });
      if (status >= 300) throw new Refused(`it answered ${status}`);
    },
    close: () => Promise.resolve(),
  };
}
