// The travel agent. It takes a customer's request, such as POST /bookings/Ada, and passes it on to the seat desk.
import { randomUUID } from 'node:crypto';
import { createServer } from 'node:http';

// Calls to this address get the timeout and the retry that config/travel-agent.yml sets.
const SEAT_DESK = `${process.env.TARMAC_SERVICES_URL}/seat-desk`;

createServer(async (request, response) => {
  const order = randomUUID(); // A new random name for each request of a customer.
  console.log(`Order ${order}: ${request.method} ${request.url}`);

  const reply = await fetch(SEAT_DESK + request.url, {
    method: request.method,
    headers: {
      traceparent: request.headers.traceparent ?? '', // Keeps this call in the customer's trace.
    },
  });
  response.writeHead(reply.status, { 'content-type': 'application/json' }).end(await reply.text());
}).listen(process.env.PORT, '127.0.0.1');
