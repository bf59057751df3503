export { type Postgres, POSTGRES_LOGIN, startPostgres } from './server.js';
