import { relaxed } from '../keys.js';
import type { Shape } from './schema-shape.js';

const NUMBER = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$|^0x[\da-f]+$/i;

/** Turns text into what a scalar schema asks for. Text that does not fit is left for the schema to refuse. */
export function coerce(text: string, shape: Shape): unknown {
  if (shape.kind === 'string' || shape.kind === 'any') return text;
  const word = text.trim();
  if (shape.kind === 'choice') {
    const alike = shape.choices.filter((choice) => relaxed(String(choice)) === relaxed(word));
    if (alike.length > 0) return alike.includes(word) ? word : alike[0];
    // YAML reads a bare `off`, as in a log level, as false.
    const meant = { false: 'off', true: 'on' }[word as 'true' | 'false'];
    const choice = shape.choices.find((known) => String(known).toLowerCase() === meant);
    if (choice !== undefined) return choice;
  }
  if (word === '') return undefined;
  if (shape.kind === 'number' && NUMBER.test(word)) return Number(word);
  if (shape.kind === 'boolean' && /^(?:true|on|yes|1)$/i.test(word)) return true;
  if (shape.kind === 'boolean' && /^(?:false|off|no|0)$/i.test(word)) return false;
  return text;
}

export function splitList(text: string): string[] {
  return text
    .split(',')
    .map((item) => item.trim())
    .filter((item) => item !== '');
}
