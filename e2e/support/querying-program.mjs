// A program that knows nothing of Tarmac: `/query` asks its database, and `/call` the cost service.
import { createServer } from 'node:http';
import process from 'node:process';
import pg from 'pg';

const { DATABASE_URL, PORT, TARMAC_SERVICES_URL } = process.env;
const pool = new pg.Pool({ connectionString: DATABASE_URL }).on('error', () => {});

async function answer({ url, headers }) {
  if (url === '/query') return (await pool.query('SELECT 1 AS one')).rows[0].one;
  if (url !== '/call') return headers['x-tarmac-caller'] ?? 'nobody';
  return (await globalThis.fetch(`${TARMAC_SERVICES_URL}/direct-flight-cost-service/direct-flight-costs`)).status;
}

createServer(async (request, response) => response.end(String(await answer(request).catch(({ code }) => code)))).listen(
  Number(PORT),
  '127.0.0.1',
);
