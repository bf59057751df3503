import fc from 'fast-check';
import { expect, it } from 'vitest';
import { TextCipher } from './cipher.js';

const cipher = new TextCipher('wing-key', 'deadbeef');
const GATE_42 = '000102030405060708090a0b0c0d0e0fbd1b45d5f7a32d93a80e6f88d88e9c32';

it.each([GATE_42, `{cipher}${GATE_42}`, `{cipher}{key:any}${GATE_42}\n`])('decrypts %s', (text) => {
  expect(cipher.decrypt(text)).toBe('gate 42');
});

it.each(['', 'zz', GATE_42.slice(2), GATE_42.slice(0, 32), `${GATE_42}x`])('gives nothing for "%s"', (text) => {
  expect(cipher.decrypt(text)).toBeUndefined();
});

it('gives nothing under another key or salt', () => {
  expect(new TextCipher('other', 'deadbeef').decrypt(GATE_42)).toBeUndefined();
  expect(new TextCipher('wing-key', 'cafe').decrypt(GATE_42)).toBeUndefined();
});

it('decrypts whatever it has encrypted, which differs each time', () => {
  fc.assert(fc.property(fc.string({ unit: 'grapheme' }), (text) => cipher.decrypt(cipher.encrypt(text)) === text));
  expect(cipher.encrypt('x')).not.toBe(cipher.encrypt('x'));
});
