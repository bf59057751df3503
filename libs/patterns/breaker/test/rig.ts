import { Settings } from '#libs/config';
import { type Cancellation, ManualClock } from '#libs/core';
import { Breakers, type Command, type CommandOptions, type RunOptions } from '../src/index.js';

/** Lets promises settle. */
export const settled = () => new Promise(setImmediate);

/** A call whose work the test ends by hand. */
export function pendingCall(command: Command, options: RunOptions<unknown, unknown> = {}) {
  const call = {
    cancellation: undefined as Cancellation | undefined,
    resolve: (() => {}) as (value?: unknown) => void,
    reject: (() => {}) as (error: unknown) => void,
    /** The result, the error's code, or its message. */
    outcome: 'pending' as unknown,
    get started() {
      return this.cancellation !== undefined;
    },
  };
  const work = (cancellation: Cancellation) =>
    new Promise((resolve, reject) => Object.assign(call, { cancellation, resolve, reject }));
  command.run(work, options).then(
    (value) => (call.outcome = value),
    (error) => (call.outcome = error.code ?? error.message),
  );
  return call;
}

export function rig(values: Record<string, unknown> = {}, options: CommandOptions = {}) {
  const clock = new ManualClock();
  const settings = Settings.of(values);
  const breakers = new Breakers({ settings, clock });
  const command = breakers.command('fares', options);
  const succeed = async (times = 1) => {
    for (let call = 0; call < times; call++) await command.run(() => 'ok');
  };
  const fail = async (times = 1) => {
    for (let call = 0; call < times; call++) await command.run(() => Promise.reject(new Error('down'))).catch(() => {});
  };
  const trip = async () => {
    await fail(20);
    clock.advanceMs(500);
  };
  return { clock, settings, breakers, command, succeed, fail, trip };
}
