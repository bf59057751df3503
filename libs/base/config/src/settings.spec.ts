import { describe, expect, it, vi } from 'vitest';
import { z } from 'zod';
import { silentLogger } from '#libs/core';
import { defineSettings } from './binding/section.js';
import { sourceOf } from './property-source.js';
import { Settings } from './settings.js';

const limits = defineSettings(
  'limits',
  z.object({ maxSeats: z.int().default(1), byRoute: z.record(z.string(), z.object({ burst: z.int() })) }),
);
const names = defineSettings('names', z.object({ title: z.string().default('') }), { alsoUnder: ['*.names'] });

function settingsOf(values) {
  const log = { ...silentLogger, warn: vi.fn(), info: vi.fn(), error: vi.fn() };
  const read = () => ({ sources: [sourceOf('app.yml', values)], profiles: [] });
  const reload = vi.fn(async () => read());
  const settings = new Settings(read(), { reload, servers: async () => [], health: () => ({ status: 'UP' }) }, log);
  return { settings, log, reload };
}

describe('refresh', () => {
  it('returns the added, changed and removed keys, and tells only those whose value changed', async () => {
    const values: any = { 'limits.max-seats': 2, 'names.title': 'a', gone: 1 };
    const { settings } = settingsOf(values);
    const [onLimits, onNames] = [vi.fn(), vi.fn()];
    settings.watch(limits).onChange(onLimits);
    settings.watch(names).onChange(onNames);
    Object.assign(values, { 'limits.max-seats': 3, gone: undefined, added: 1 });
    expect(await settings.refresh()).toEqual(['limits.max-seats', 'added', 'gone']);
    expect(onLimits.mock.calls).toEqual([[{ maxSeats: 3, byRoute: {} }]]);
    expect(onNames).not.toHaveBeenCalled();
  });

  it('changes nothing if one value is refused, and takes the repair', async () => {
    const values: any = { 'names.title': 'old', 'limits.max-seats': 2 };
    const { settings } = settingsOf(values);
    const [title, seats] = [settings.watch(names), settings.watch(limits)];
    Object.assign(values, { 'names.title': 'new', 'limits.max-seats': 'many' });
    await expect(settings.refresh()).rejects.toThrow('limits.max-seats is "many"');
    expect([title.current.title, settings.get('names.title'), seats.current.maxSeats]).toEqual(['old', 'old', 2]);
    values['limits.max-seats'] = 4;
    expect(await settings.refresh()).toEqual(['names.title', 'limits.max-seats']);
  });

  it('notices entries that only swapped places', async () => {
    const values: any = { 'limits.by-route': { a: { burst: 1 }, b: { burst: 1 } } };
    const { settings } = settingsOf(values);
    const live = settings.watch(limits);
    values['limits.by-route'] = { b: { burst: 1 }, a: { burst: 1 } };
    await settings.refresh();
    expect(Object.keys(live.current.byRoute)).toEqual(['b', 'a']);
  });

  it('shows each listener all the new values, even after another has thrown', async () => {
    const { settings, log } = settingsOf({ 'limits.max-seats': '${n:1}', 'names.title': '${n:1}' });
    const [seats, title, seen] = [settings.watch(limits), settings.watch(names), vi.fn()];
    seats.onChange(() => expect.unreachable());
    seats.onChange(() => seen(title.current.title));
    await settings.set('n', '2');
    expect(seen).toHaveBeenCalledWith('2');
    expect(log.error).toHaveBeenCalledOnce();
  });

  it('serves a burst of refreshes with one reload', async () => {
    const { settings, reload } = settingsOf({});
    await Promise.all([settings.refresh(), settings.refresh(), settings.refresh()]);
    expect(reload).toHaveBeenCalledOnce();
  });

  it('keeps a set value above the files through a refresh, and forgets a refused one', async () => {
    const { settings } = settingsOf({ 'limits.max-seats': 2 });
    const live = settings.watch(limits);
    await settings.set('limits.maxSeats', '9');
    await expect(settings.set('limits.maxSeats', 'x')).rejects.toThrow('must be a number');
    await settings.refresh();
    expect(live.current.maxSeats).toBe(9);
  });

  it('lets the latest of two spellings of a set key win', async () => {
    const { settings } = settingsOf({});
    await settings.set('limits.maxSeats', '9');
    await settings.set('limits.max-seats', '8');
    expect(settings.bind(limits).maxSeats).toBe(8);
  });
});
