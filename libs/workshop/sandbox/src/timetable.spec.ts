import { expect, it } from 'vitest';
import { fareNumber, flightNumber, MOST_FLIGHTS } from './timetable.js';

const routeOf = ({ airline, departureAirport, arrivalAirport }: Record<string, unknown>) =>
  `${airline}|${departureAirport}|${arrivalAirport}`;

it('gives every flight a real route of its own', () => {
  const fares = Array.from({ length: MOST_FLIGHTS }, (_, index) => fareNumber(index + 1));
  expect(new Set(fares.map(routeOf)).size).toBe(MOST_FLIGHTS);
  expect(
    fares.filter((fare) => fare.departureAirport === fare.arrivalAirport || /^\||\|\||\|$|\n/.test(routeOf(fare))),
  ).toEqual([]);
});

it("keeps the rows that users' stores hold", () => {
  expect([1, MOST_FLIGHTS].map((n) => [flightNumber(n), fareNumber(n)])).toMatchInlineSnapshot(`
    [
      [
        {
          "airline": "Dunlin Wings",
          "arrivalAirport": "Jakarta",
          "arrivalTime": "2030-01-07T10:50:00.000Z",
          "departureAirport": "Singapore",
          "departureTime": "2030-01-07T06:00:00.000Z",
          "id": "seed-000001",
        },
        {
          "airline": "Dunlin Wings",
          "arrivalAirport": "Jakarta",
          "cost": 346,
          "departureAirport": "Singapore",
          "id": "1000000001",
        },
      ],
      [
        {
          "airline": "Avocet Air",
          "arrivalAirport": "Stockholm",
          "arrivalTime": "2031-12-02T21:50:00.000Z",
          "departureAirport": "Hanoi",
          "departureTime": "2031-12-02T16:35:00.000Z",
          "id": "seed-200000",
        },
        {
          "airline": "Avocet Air",
          "arrivalAirport": "Stockholm",
          "cost": 367,
          "departureAirport": "Hanoi",
          "id": "1000200000",
        },
      ],
    ]
  `);
});
