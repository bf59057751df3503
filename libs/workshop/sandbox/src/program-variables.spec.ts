import { expect, it } from 'vitest';
import { programVariables } from './program-variables.js';

const LOYALTY = { name: 'loyalty', port: 8101, servicesPort: 8102, otlpPort: 8103 };

it('names the port, the sidecar and the program itself, and no server that is not there', () => {
  const variables = programVariables(LOYALTY);
  expect(variables).toMatchObject({
    PORT: '8101',
    TARMAC_SERVICES_URL: 'http://127.0.0.1:8102',
    TARMAC_GATEWAY_URL: 'http://127.0.0.1:8102/gateway',
    OTEL_SERVICE_NAME: 'loyalty',
    OTEL_EXPORTER_OTLP_ENDPOINT: 'http://127.0.0.1:8103',
  });
  expect(Object.keys(variables).filter((key) => !/^(PORT|TARMAC_(SERVICES|GATEWAY)_URL|OTEL_.*)$/.test(key))).toEqual(
    [],
  );
});

it("spells a database's URL out for drivers that read PG*", () => {
  const databaseUrl = 'postgresql://ann:p%40ss%25@127.0.0.1:8104/my%20fares';
  expect(programVariables({ ...LOYALTY, databaseUrl })).toMatchObject({
    DATABASE_URL: databaseUrl,
    PGHOST: '127.0.0.1',
    PGPORT: '8104',
    PGDATABASE: 'my fares',
    PGUSER: 'ann',
    PGPASSWORD: 'p@ss%',
  });
});
