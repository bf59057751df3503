import { callerHeaders } from '#libs/breaker';
import type { OutgoingRequest } from './encode-request.js';

/** Runs once per call, inside the breaker and before the first attempt. It changes `request` in place. */
export type Interceptor = (request: OutgoingRequest) => void | Promise<void>;

/** Calls as this service. Give a function for a token that is renewed. */
export function serviceToken(token: string | (() => string | Promise<string>)): Interceptor {
  return async ({ headers }) => {
    headers['authorization'] ??= `Bearer ${typeof token === 'string' ? token : await token()}`;
  };
}

/** Calls on behalf of whoever called this service, by passing on their headers. Outside a request it adds nothing. */
export function relayCaller(names: readonly string[] = ['authorization']): Interceptor {
  const lowerNames = names.map((name) => name.toLowerCase());
  return ({ headers }) => {
    const incoming = callerHeaders();
    for (const name of lowerNames) {
      const value = incoming[name];
      if (value !== undefined) headers[name] ??= value;
    }
  };
}
