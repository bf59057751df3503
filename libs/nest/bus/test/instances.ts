import { Logger } from '@nestjs/common';
import { expect } from 'vitest';
import { loadSettings } from '#libs/config';
import { silentLogger, systemClock } from '#libs/core';
import { eventually } from '#libs/testing';
import { Bus } from '../src/index.js';

Logger.overrideLogger(['warn']);

/** An app's settings and bus, inside the test's own process. */
export async function startInstance(name: string, port: number, values: Record<string, unknown>) {
  const argv = Object.entries(values).map(([key, value]) => `--${key}=${value}`);
  const settings = await loadSettings({ name, argv, env: {}, log: silentLogger });
  const bus = new Bus(name, { settings, clock: systemClock, log: silentLogger });
  bus.start(port);
  const becomes = (status: string) => eventually(() => expect(bus.health().status).toBe(status));
  const gets = (key: string, value: string) => eventually(() => expect(settings.get(key)).toBe(value));
  return { settings, bus, becomes, gets };
}
