import type { MigrationInterface, QueryRunner } from 'typeorm';

export class CreateFares implements MigrationInterface {
  readonly name = 'CreateFares1790000000001';

  async up(runner: QueryRunner): Promise<void> {
    // The "C" collation makes every server sort alike, whatever its locale.
    await runner.query(`
      CREATE TABLE direct_flight_costs (
        id bigint CONSTRAINT direct_flight_costs_pkey PRIMARY KEY,
        instant_of_creation timestamptz NOT NULL DEFAULT now(),
        airline text COLLATE "C" NOT NULL,
        departure_airport text COLLATE "C" NOT NULL,
        arrival_airport text COLLATE "C" NOT NULL,
        cost integer NOT NULL,
        CONSTRAINT direct_flight_costs_route_key UNIQUE (airline, departure_airport, arrival_airport)
      )`);
    await runner.query('CREATE SEQUENCE direct_flight_costs_id_seq OWNED BY direct_flight_costs.id');
    // A PUT may choose any id, so the sequence has to step over those that are taken.
    await runner.query(`
      CREATE FUNCTION next_direct_flight_cost_id() RETURNS bigint LANGUAGE plpgsql AS $$
      DECLARE candidate bigint;
      BEGIN
        LOOP
          candidate := nextval('direct_flight_costs_id_seq');
          IF NOT EXISTS (SELECT FROM direct_flight_costs WHERE id = candidate) THEN RETURN candidate; END IF;
        END LOOP;
      END $$`);
    await runner.query('ALTER TABLE direct_flight_costs ALTER id SET DEFAULT next_direct_flight_cost_id()');
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE direct_flight_costs');
    await runner.query('DROP FUNCTION next_direct_flight_cost_id');
  }
}
