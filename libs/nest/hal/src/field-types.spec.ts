import { expect, it } from 'vitest';
import { instantField } from './field-types.js';

it.each([
  '2030-01-07T09:30Z',
  '2030-01-07t09:30:00z',
  '2030-01-07T10:30+01:00',
  '2030-01-07T10:30+0100',
  '2030-01-07 04:30:00-05',
  '2030-01-07T09:30:00,000Z',
  '2030-01-07T10:30+01:00[Europe/Zurich]',
])('reads %s', (text) => expect(instantField().parse(text)).toEqual(new Date('2030-01-07T09:30:00Z')));

it.each(['2030-01-07', '2030-01-07T09:30', '2030-01-07T09Z', '2030-02-30T09:30Z', '2030-01-07T09:30[Europe/Zurich]'])(
  'refuses %s',
  (text) => expect(instantField().safeParse(text).success).toBe(false),
);
