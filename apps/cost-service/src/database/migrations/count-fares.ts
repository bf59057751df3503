import type { MigrationInterface, QueryRunner } from 'typeorm';

/** Every page states the total, and `count(*)` reads the whole table. Triggers keep it in one row, whoever writes. */
export class CountFares implements MigrationInterface {
  readonly name = 'CountFares1790000000003';

  async up(runner: QueryRunner): Promise<void> {
    // No write may fall between the first count and the triggers.
    await runner.query('LOCK TABLE direct_flight_costs IN SHARE ROW EXCLUSIVE MODE');
    await runner.query('CREATE TABLE direct_flight_costs_count AS SELECT count(*) AS total FROM direct_flight_costs');
    await runner.query(`
      CREATE FUNCTION count_direct_flight_costs() RETURNS trigger LANGUAGE plpgsql AS $$
      BEGIN
        IF TG_OP = 'TRUNCATE' THEN
          UPDATE direct_flight_costs_count SET total = 0;
        ELSE
          UPDATE direct_flight_costs_count
            SET total = total + (SELECT count(*) FROM changed) * CASE TG_OP WHEN 'INSERT' THEN 1 ELSE -1 END;
        END IF;
        RETURN NULL;
      END $$`);
    for (const [event, rows] of [
      ['insert', 'REFERENCING NEW TABLE AS changed'],
      ['delete', 'REFERENCING OLD TABLE AS changed'],
      ['truncate', ''],
    ]) {
      await runner.query(`
        CREATE TRIGGER count_on_${event} AFTER ${event} ON direct_flight_costs ${rows}
          FOR EACH STATEMENT EXECUTE FUNCTION count_direct_flight_costs()`);
    }
    await runner.query('CREATE INDEX direct_flight_costs_cost_idx ON direct_flight_costs (cost, id)');
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP INDEX direct_flight_costs_cost_idx');
    await runner.query('DROP FUNCTION count_direct_flight_costs CASCADE');
    await runner.query('DROP TABLE direct_flight_costs_count');
  }
}
