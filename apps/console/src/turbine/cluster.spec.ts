import { expect, it, vi } from 'vitest';
import { Settings } from '#libs/config';
import { ManualClock, silentLogger } from '#libs/core';
import { Cluster } from './cluster.js';
import { turbineSettings } from './turbine-settings.js';

it('follows 1000 hosts, says once that it is full, and takes the next when one leaves', () => {
  const warn = vi.fn();
  const settings = Settings.of({}).derive(turbineSettings);
  const cluster = new Cluster('a', { settings, clock: new ManualClock(), log: { ...silentLogger, warn } });
  // No URLs, so nothing is dialled.
  const targets = Array.from({ length: 1001 }, (_, index) => ({ url: `host ${index}`, label: String(index) }));
  const last = () =>
    cluster
      .status()
      .hosts.map(({ label }) => label)
      .slice(999);
  cluster.follow(targets);
  cluster.follow(targets);
  expect(last()).toEqual(['999']);
  expect(warn.mock.calls.filter(([message]) => message.includes('limit of 1000 hosts'))).toHaveLength(1);
  cluster.follow(targets.slice(1));
  expect(last()).toEqual(['1000']);
  cluster.close();
});
