import * as mongo from 'mongodb';
import { expect, it } from 'vitest';
import { isOutage } from './mongo-errors.js';

it.each([
  [Object.assign(new Error('This socket has been ended by the other party'), { code: 'EPIPE' }), true],
  [new mongo.MongoUnexpectedServerResponseError('Unable to get response from server'), true],
  [new mongo.MongoServerError({ message: 'interrupted at shutdown', code: 11_600 }), true],
  [new mongo.MongoServerError({ message: 'Authentication failed.', code: 18 }), false],
  [new mongo.MongoMissingCredentialsError('Username required'), false],
])('takes "%s" for an outage: %s', (error, expected) => expect(isOutage(error)).toBe(expected));
