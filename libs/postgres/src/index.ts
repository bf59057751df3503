export { type Postgres, POSTGRES_LOGIN, type PostgresOptions, startPostgres } from './server.js';
