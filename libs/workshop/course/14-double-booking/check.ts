import { randomUUID } from 'node:crypto';
import { type Lab, need, type Reply } from 'tarmac/lesson';

const SLOW_FARES = { service: 'cost-service', latency: '2s' };
const WARM_UP_MS = 15_000;

async function book(lab: Lab, passenger: string): Promise<Reply> {
  const [reply] = await lab.visit({ path: `travel-agent/bookings/${passenger}`, method: 'POST' });
  need(reply, 'The booking could not be sent.');
  return reply;
}

async function seatsOf(lab: Lab, passenger: string): Promise<number> {
  const [desk] = await lab.instances('seat-desk');
  const { json, status } = await lab.ask(desk, `bookings/${passenger}`);
  const seats = (json as { seats?: unknown } | undefined)?.seats;
  need(Array.isArray(seats), `The seat desk must list a passenger's \`seats\`, and it gave ${status} without them.`);
  return seats.length;
}

/** A service's first request is its slowest, and the student's first booking should not be the one that times out. */
export async function prepare(lab: Lab): Promise<void> {
  const warmUp = async (): Promise<void> => need((await book(lab, 'Crew')).status === 201, 'No seat was booked.');
  // After a restart this meets the student's own code, and it is for the check to judge that.
  await lab.until(WARM_UP_MS, warmUp).catch(() => {});
}

export async function check(lab: Lab): Promise<string> {
  await lab.instances('travel-agent');
  const passenger = `guest-${randomUUID()}`;
  const reply = await lab.withFault(SLOW_FARES, () => book(lab, passenger));
  const seats = await seatsOf(lab, passenger);
  need(
    seats <= 1,
    `A passenger asked once, and has ${seats} seats. How could the seat desk tell that the second try is the same order?`,
  );
  need(
    seats === 1,
    `A new passenger asked for a seat, got the status ${reply.status}, and has none. Does every order have a key of its own?`,
  );

  const tries = (await lab.callsBehind([reply])).filter(({ to }) => to === 'seat-desk').length;
  need(
    tries > 1 || reply.status >= 300,
    'The agent simply waited for the slow answer. A longer timeout helps only until an answer is slower still. Put `ReadTimeout` back to 1000, and make the second try safe.',
  );
  need(
    reply.status < 300,
    `The passenger has a seat, but was told that the booking failed, with the status ${reply.status}. She will book again by hand. Keep the retry, and make it safe.`,
  );

  await book(lab, passenger);
  const both = await seatsOf(lab, passenger);
  need(
    both === 2,
    `The same passenger then ordered a second seat, and has ${both} in all. The key must name one order, and not the passenger or the path.`,
  );
  return 'A booking was sent twice and took one seat, and the passenger heard of it. Her second order got a second seat.';
}
