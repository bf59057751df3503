import type { MigrationInterface, QueryRunner } from 'typeorm';

/** A migration runs once in a database's life, so samples that a user deletes stay deleted. */
export class AddSampleFares implements MigrationInterface {
  readonly name = 'AddSampleFares1790000000002';

  async up(runner: QueryRunner): Promise<void> {
    // Munich to New York has no fare on purpose: the page shows it as "not available".
    await runner.query(`
      INSERT INTO direct_flight_costs (airline, departure_airport, arrival_airport, cost) VALUES
        ('Lufthansa', 'Berlin', 'Moskau', 300),
        ('Air Berlin', 'Berlin', 'Prag', 277),
        ('Lufthansa', 'Frankfurt', 'Moskau', 420)`);
  }

  /** By now the rows are the user's. */
  async down(): Promise<void> {}
}
