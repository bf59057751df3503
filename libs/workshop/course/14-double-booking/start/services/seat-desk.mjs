// The seat desk. POST /bookings/Ada books a seat for Ada, and GET /bookings/Ada lists her seats.
import { createServer } from 'node:http';

const FARE = `${process.env.TARMAC_SERVICES_URL}/cost-service/direct-flight-costs/1`;
const SEATS_ON_THE_PLANE = 1000;

// A real desk would keep these in a database. Here they last until the service stops.
const bookings = [];

async function book(passenger, headers) {
  // A key that is here already means that this request has come before. It gets the same seat, and no new one.
  const key = headers['idempotency-key'];
  const earlier = key && bookings.find((booking) => booking.key === key);
  if (earlier) return [200, { passenger: earlier.passenger, seat: earlier.seat, alreadyBooked: true }];
  if (bookings.length >= SEATS_ON_THE_PLANE) return [409, { message: 'The flight is full.' }];

  // From here on the seat is taken, whether or not the caller ever hears of it.
  const seat = bookings.length + 1;
  bookings.push({ passenger, seat, key });
  console.log(`Booked seat ${seat} for ${passenger}`);

  // The ticket also shows the fare, which only the cost service knows.
  const reply = await fetch(FARE, { headers: { traceparent: headers.traceparent ?? '' } });
  const { cost } = await reply.json().catch(() => ({}));
  return [201, { passenger, seat, fare: cost }];
}

function answer({ method, url, headers }) {
  const passenger = /^\/bookings\/([\w-]+)$/.exec(url)?.[1];
  if (!passenger) return [404, { message: 'Ask for a path such as /bookings/Ada.' }];
  if (method === 'POST') return book(passenger, headers);
  const seats = bookings.filter((booking) => booking.passenger === passenger).map((booking) => booking.seat);
  return [200, { passenger, seats }];
}

createServer(async (request, response) => {
  const [status, body] = await answer(request);
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
}).listen(process.env.PORT, '127.0.0.1');
