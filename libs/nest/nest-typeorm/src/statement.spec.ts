import fc from 'fast-check';
import { expect, it } from 'vitest';
import { describeStatement } from './statement.js';

it.each([
  ['SELECT "Booking"."id" AS "Booking_id" FROM "bookings" "Booking"', 'SELECT bookings'],
  ['SELECT DISTINCT x FROM (SELECT 1 FROM "public"."seats") a', 'SELECT seats'],
  ['insert into bookings(id) values ($1)', 'INSERT bookings'],
  ['/* from here */ UPDATE "bookings" SET seats = $1', 'UPDATE bookings'],
  ['START TRANSACTION', 'START TRANSACTION '],
  ['SELECT $a$ from secret $a$', 'SELECT '],
  ['', 'QUERY '],
])('names %j "%s"', (sql, name) => expect(Object.values(describeStatement(sql)).join(' ')).toBe(name));

it('takes nothing from a text in the statement', () => {
  const text = fc.array(fc.constantFrom('from ', 'secret', "''", '--', '/*', '*/', '$$', '"', '\n'));
  fc.assert(
    fc.property(text, (parts) => {
      const named = describeStatement(`SELECT '${parts.join('')}' FROM bookings`);
      expect(named).toEqual({ operation: 'SELECT', table: 'bookings' });
    }),
  );
});
