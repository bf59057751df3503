import { Logger } from '@nestjs/common';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { z } from 'zod';
import { defineSettings, Settings, SettingsError } from '#libs/config';
import { ManualClock, silentLogger } from '#libs/core';
import { BusNode } from './bus-node.js';
import { startMicroservice } from './bus.module.js';
import { destinationOf, isAddressedTo } from './destination.js';
import { HubServer } from './tcp/hub-server.js';
import { Hub } from './tcp/hub.js';
import { deliver } from './tcp/protocol.js';

const seats = defineSettings('seats', z.object({ count: z.int().default(1) }));

/** Nodes on one hub, each in its Nest microservice, without any network. */
function network() {
  const [hub, clock, wire] = [new Hub(), new ManualClock(), [] as any[]];
  hub.deliveriesSince().subscribe(({ event }) => event && wire.push(event));
  async function join(id, values = {}) {
    const [settings, log] = [Settings.of(values), { ...silentLogger, error: vi.fn(), debug: vi.fn() }];
    const node = new BusNode(id, { settings, clock, log });
    const transport = new HubServer({ settings, clock, log }, hub);
    const microservice = await startMicroservice(node, transport);
    onTestFinished(() => microservice.close());
    return { node, transport, settings, log, refresh: vi.spyOn(settings, 'refresh') };
  }
  return { hub, clock, wire, join, settle: () => clock.advanceAsyncMs(0) };
}

Logger.overrideLogger(['warn']);

it.each([
  ['', 'fares:8085:1f', true],
  ['fares', 'fares:8085:1f', true],
  ['fares', 'fares-eu:8085:1f', false],
  ['fares*', 'fares-eu:8085:1f', true],
  ['*', 'fares:8085:1f', true],
  ['fares:8085', 'fares:8085:1f', true],
  ['fares:8085', 'fares:9000:1f', false],
  ['fares:8085:1f', 'fares:8085:1f', true],
  ['fares:eu', 'fares:dev,eu:8085:1f', true],
  ['fares:**:8085:**', 'fares:dev:8085:1f', true],
  ['own-id', 'own-id', true],
])('the destination "%s" takes in %s: %s', (given, id, expected) => {
  expect(isAddressedTo(destinationOf(given), id)).toBe(expected);
});

describe('a refresh', () => {
  it("is made once by each instance at the destination, and confirmed in Spring's form", async () => {
    const { join, wire, clock, settle } = network();
    const all = [await join('fares:1:a'), await join('fares:2:b'), await join('seats:3:c')];
    await all[0].node.refresh('fares');
    await settle();
    expect(all.map(({ refresh }) => refresh.mock.calls.length)).toEqual([1, 1, 0]);
    const envelope = { timestamp: clock.epochMs(), id: expect.any(String) };
    expect(wire[0]).toEqual({
      type: 'RefreshRemoteApplicationEvent',
      originService: 'fares:1:a',
      destinationService: 'fares:**',
      ...envelope,
    });
    expect(wire.slice(1).sort((a, b) => a.originService.localeCompare(b.originService))).toEqual(
      ['fares:1:a', 'fares:2:b'].map((originService) => ({
        type: 'AckRemoteApplicationEvent',
        originService,
        destinationService: '**',
        ...envelope,
        ackId: wire[0].id,
        ackDestinationService: 'fares:**',
        event: 'org.springframework.cloud.bus.event.RefreshRemoteApplicationEvent',
      })),
    );
    expect(all[2].node.journal.entries[0].acks.sort()).toEqual(['fares:1:a', 'fares:2:b']);
  });

  it('reaches the others, but is not confirmed, when it fails here', async () => {
    const { join, settle } = network();
    const [own, other] = [await join('a:1'), await join('b:2')];
    own.refresh.mockRejectedValue(new Error('a.yml, line 2: oops'));
    await expect(own.node.refresh()).rejects.toThrow('line 2');
    await settle();
    expect(other.node.journal.entries[0].acks).toEqual(['b:2']);
  });

  it('is tried again until the config server is back', async () => {
    const { join, clock } = network();
    const [sender, receiver] = [await join('a:1'), await join('b:2')];
    const away = new SettingsError('CONFIG_UNAVAILABLE', 'no server');
    receiver.refresh.mockRejectedValueOnce(away).mockRejectedValueOnce(away);
    await sender.node.refresh('b');
    await clock.advanceAsyncMs(60_000);
    expect([receiver.refresh.mock.calls.length, receiver.log.error.mock.calls.length]).toEqual([3, 1]);
  });

  it('reaches an app that borrows the named file', async () => {
    const { join, settle } = network();
    const borrower = await join('b:2', { 'spring.cloud.config.name': 'b,shared' });
    await (await join('a:1')).node.refresh('shared');
    await settle();
    expect(borrower.refresh).toHaveBeenCalledOnce();
  });
});

describe('a busenv', () => {
  it('sets the value at its destination, and is listed without it', async () => {
    const { join, settle } = network();
    const all = [await join('a:1'), await join('b:2'), await join('b:3', { 'spring.cloud.bus.env.enabled': false })];
    await all[0].node.setValue('db.password', 'hunter2', 'b');
    await settle();
    expect(all.map(({ settings }) => settings.get('db.password'))).toEqual([undefined, 'hunter2', undefined]);
    expect(all[1].node.journal.entries).toMatchObject([{ keys: ['db.password'] }]);
    expect(JSON.stringify(all[1].node.journal.entries)).not.toContain('hunter2');
  });

  it('is not sent when the sender refuses the value, and is survived by a receiver that does', async () => {
    const { join, wire, settle } = network();
    const [strict, lax] = [await join('a:1'), await join('b:2')];
    const live = strict.settings.watch(seats);
    await expect(strict.node.setValue('seats.count', 'many')).rejects.toThrow('must be a number');
    expect(wire).toEqual([]);
    await lax.node.setValue('seats.count', 'many');
    await settle();
    expect(live.current.count).toBe(1);
    expect(strict.log.error).toHaveBeenCalledWith(expect.stringContaining('Keeping the last good settings'));
  });

  it('is given to one who comes back, also to a restarted hub, but not to a newcomer', async () => {
    const { join, hub } = network();
    const { node } = await join('a:1');
    await node.setValue('heard', '1');
    let since;
    hub
      .deliveriesSince()
      .subscribe(({ position }) => (since = position))
      .unsubscribe();
    await node.setValue('missed', '2');
    const keysFor = (position) => {
      const keys: string[] = [];
      hub
        .deliveriesSince(position)
        .subscribe(({ event }: any) => keys.push(...Object.keys(event?.values ?? {})))
        .unsubscribe();
      return keys;
    };
    expect([keysFor(since), keysFor({ run: 'earlier', count: 99 }), keysFor(undefined)]).toEqual([
      ['missed'],
      ['heard', 'missed'],
      [],
    ]);
  });
});

it('ignores what it does not understand, and an event that comes twice', async () => {
  const { join, settle } = network();
  const { transport, log, refresh } = await join('a:1');
  const event = {
    type: 'RefreshRemoteApplicationEvent',
    timestamp: 1,
    originService: 'x',
    destinationService: '**',
    id: 'e',
  };
  for (const message of [null, 'text', { ...event, type: 'ShutdownRemoteApplicationEvent' }, event, event])
    deliver({ position: { run: 'r', count: 1 }, event: message }, transport);
  await settle();
  expect(refresh).toHaveBeenCalledOnce();
  expect(log.debug.mock.calls).toEqual(Array(3).fill([expect.stringContaining('UnknownRemoteApplicationEvent')]));
});

it('says when it is off the bus, without being DOWN, and refreshes on its return', async () => {
  const { node, transport, refresh } = await network().join('a:1');
  transport.link.next({ problem: 'no hub' });
  expect(node.health()).toEqual({ status: 'UNKNOWN', details: { id: 'a:1', problem: 'no hub' } });
  await expect(node.refresh('b')).rejects.toThrow('The event reached no other instance: no hub');
  transport.link.next({ where: 'the hub' });
  expect([node.health().status, refresh.mock.calls.length]).toEqual(['UP', 1]);
});

it('applies a burst of busenv events in the order in which they were sent', async () => {
  const { join, settle } = network();
  const [sender, receiver] = [await join('a:1'), await join('b:2')];
  await Promise.all(Array.from({ length: 50 }, (_, count) => sender.node.setValue('count', String(count), 'b')));
  await settle();
  expect(receiver.settings.get('count')).toBe('49');
  expect(sender.node.journal.entries.map(({ acks }) => acks)).toEqual(Array(50).fill(['b:2']));
});
