import { CodedError } from '#libs/core';
import { eurekaInstance } from '#libs/testing';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { idOf } from './instance-info.js';
import { readInstance } from './read-instance.js';
import { writeInstance } from './write-instance.js';

it("fills in Eureka's defaults", () => {
  const info = readInstance({ hostName: 'h', ipAddr: '127.0.0.1', app: 'fares', dataCenterInfo: { name: 'MyOwn' } });
  expect(idOf(info)).toBe('h');
  expect(info).toMatchObject({
    app: 'FARES',
    status: 'UP',
    port: { number: 7001, enabled: true },
    securePort: { number: 7002, enabled: false },
    leaseInfo: { renewalIntervalInSecs: 30, durationInSecs: 90 },
  });
});

it('refuses any value in any field with a reason, or else reads back what it writes', () => {
  const field = fc.constantFrom(...Object.keys(writeInstance(readInstance(eurekaInstance('A', 'a')))));
  fc.assert(
    fc.property(field, fc.json(), (name, json) => {
      let info;
      try {
        info = readInstance(eurekaInstance('A', 'a', { [name]: JSON.parse(json) }));
      } catch (error) {
        return void expect(error).toBeInstanceOf(CodedError);
      }
      expect(readInstance(JSON.parse(JSON.stringify(writeInstance(info))))).toEqual(info);
    }),
    { numRuns: 500 },
  );
});
