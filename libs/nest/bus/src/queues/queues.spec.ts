import fc from 'fast-check';
import { expect, it } from 'vitest';
import { PREFETCH } from './queue-protocol.js';
import { MOST_QUEUES, MOST_WAITING, Queues } from './queues.js';

const event = (body, pattern = 'booked') => ({ pattern, body: String(body), headers: {} });

function join(queues, service, patterns = ['booked']) {
  const got: any[] = [];
  const subscription = queues.consume({ service, patterns }).subscribe((each) => each.event && got.push(each));
  return { got, bodies: () => got.map(({ event }) => event.body).join(' '), leave: () => subscription.unsubscribe() };
}

it('gives an event to one instance of each service that asks for it, in turn', () => {
  const queues = new Queues();
  const all = [join(queues, 'mail'), join(queues, 'mail'), join(queues, 'miles'), join(queues, 'bags', ['lost'])];
  for (const body of [1, 2, 3]) queues.enqueue(event(body));
  expect(all.map(({ bodies }) => bodies())).toEqual(['1 3', '2', '1 2 3', '']);
});

it('drops the oldest events of a service that stays away, and says how many', () => {
  const queues = new Queues();
  join(queues, 'mail').leave();
  for (let body = 0; body < MOST_WAITING + 3; body++) queues.enqueue(event(body));
  const { got } = join(queues, 'mail');
  expect([got.length, got[0].event.body, got[0].dropped, got[1].dropped]).toEqual([PREFETCH, '3', 3, undefined]);
});

it('bounds a queue by size too, and the number of queues', () => {
  const queues = new Queues();
  for (let service = 0; service < MOST_QUEUES; service++) join(queues, `s${service}`).leave();
  for (let count = 0; count < 40; count++) queues.enqueue(event('x'.repeat(128 * 1024)));
  expect(join(queues, 's0').got[0].dropped).toBe(8);
  let refusal;
  queues.consume({ service: 'one-more', patterns: ['booked'] }).subscribe({ error: (error) => (refusal = error) });
  expect(refusal.message).toBe('the hub keeps queues for at most 50 services');
});

it('has each event settled once, however instances come and go', () => {
  const step = fc.tuple(fc.constantFrom('publish', 'publish', 'join', 'leave', 'settle'), fc.nat());
  fc.assert(
    fc.property(fc.array(step, { maxLength: 200, size: 'max' }), (steps) => {
      const queues = new Queues();
      const [instances, published, settled] = [[join(queues, 'mail')], [] as string[], [] as string[]];
      const settle = ({ id, event }) => (settled.push(event.body), queues.settle(id));
      for (const [action, pick] of steps) {
        const at = pick % instances.length;
        if (action === 'publish') queues.enqueue(event(published[published.push(`e${published.length}`) - 1]));
        if (action === 'join') instances.push(join(queues, 'mail'));
        if (action === 'leave' && instances[at]) instances.splice(at, 1)[0].leave();
        if (action === 'settle' && instances[at]?.got.length) settle(instances[at].got.shift());
        for (const { got } of instances) expect(got.length).toBeLessThanOrEqual(PREFETCH);
      }
      for (const { leave } of instances) leave();
      const last = join(queues, 'mail');
      while (last.got.length > 0) settle(last.got.shift());
      expect(settled.sort()).toEqual(published.sort());
    }),
  );
});
