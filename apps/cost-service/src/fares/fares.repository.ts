import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import type { Repository } from 'typeorm';
import { Clock } from '#libs/core';
import type { Route } from '#libs/flights';
import type { CrudRepository, DatabaseCall, Item, NewItem, Page, PageRequest } from '#libs/hal';
import { DatabaseMonitor, DuplicateError } from '#libs/hal';
import { brokenKey, classify } from '#libs/nest/typeorm';
import { FareEntity } from './fare.entity.js';
import type { Fare } from './fare.js';

const COLUMNS = ['airline', 'departureAirport', 'arrivalAirport', 'cost'] as const;

function explainDuplicate(error: unknown, { airline, departureAirport, arrivalAirport }: Fare): never {
  const key = brokenKey(error);
  if (key === undefined) throw error;
  const route = `airline "${airline}", departureAirport "${departureAirport}" and arrivalAirport "${arrivalAirport}"`;
  const taken = key.endsWith('_pkey') ? 'this id' : route;
  throw new DuplicateError(`There is a fare with ${taken} already.`, { cause: error });
}

@Injectable()
export class FaresRepository implements CrudRepository<Fare> {
  private readonly call: DatabaseCall;

  constructor(
    @InjectRepository(FareEntity) private readonly table: Repository<FareEntity>,
    private readonly clock: Clock,
    monitor: DatabaseMonitor,
  ) {
    const { hostname, port } = new URL((table.manager.dataSource.options as { url: string }).url);
    const remote = { serviceName: 'postgresql', host: hostname, port: Number(port || 5432) };
    this.call = monitor.watch({
      health: 'db',
      subject: 'fares',
      remote,
      classify,
      ping: () => table.query('SELECT 1'),
    });
  }

  /** The flight page asks this once for each flight, and with `findOneBy` each answer takes a sixth more CPU. */
  async findByRoute({ airline, departureAirport, arrivalAirport }: Route): Promise<Item<Fare> | null> {
    const sql = `
      SELECT id, instant_of_creation AS "instantOfCreation", airline,
        departure_airport AS "departureAirport", arrival_airport AS "arrivalAirport", cost
      FROM direct_flight_costs WHERE airline = $1 AND departure_airport = $2 AND arrival_airport = $3`;
    const values = [airline, departureAirport, arrivalAirport];
    const [fare] = await this.call('find', () => this.table.query<FareEntity[]>(sql, values));
    return fare ?? null;
  }

  /** The fares that equal any one of the examples in all of that example's fields. */
  async findLike(examples: Partial<Fare>[], limit: number): Promise<Item<Fare>[]> {
    if (examples.length === 0) return [];
    return this.call('find', () => this.table.find({ where: examples, order: { id: 'ASC' }, take: limit }));
  }

  page({ number, size, sort }: PageRequest): Promise<Page<Fare>> {
    const query = this.table
      .createQueryBuilder('fare')
      .offset(number * size)
      .limit(size);
    for (const { property, descending, ignoreCase } of sort) {
      query.addOrderBy(ignoreCase ? `LOWER(fare.${property})` : `fare.${property}`, descending ? 'DESC' : 'ASC');
    }
    if (!sort.some(({ property }) => property === 'id')) query.addOrderBy('fare.id', 'ASC');
    return this.call('list', async () => {
      const [counted] = await this.table.query<{ total: string }[]>('SELECT total FROM direct_flight_costs_count');
      return { items: await query.getMany(), total: Number(counted?.total) };
    });
  }

  get(id: string): Promise<Item<Fare> | null> {
    return this.call('get', () => this.table.findOneBy({ id }));
  }

  async insert(fare: Fare, id?: string): Promise<Item<Fare>> {
    const row = this.table.create({ ...fare, id, instantOfCreation: new Date(this.clock.epochMs()) });
    // TypeORM writes the id that the database made into the row.
    await this.call('insert', () => this.table.insert(row).catch((error) => explainDuplicate(error, fare)));
    return row;
  }

  /** One array for each column: TypeORM would spend longer on a parameter for each value than the server on the rows. */
  async insertMissing(fares: readonly NewItem<Fare>[]): Promise<number> {
    const arrays = (['id', ...COLUMNS] as const).map((name) => fares.map((fare) => fare[name]));
    const sql = `
      INSERT INTO direct_flight_costs (instant_of_creation, id, airline, departure_airport, arrival_airport, cost)
      SELECT $1, * FROM unnest($2::bigint[], $3::text[], $4::text[], $5::text[], $6::integer[])
      ON CONFLICT DO NOTHING RETURNING id`;
    const now = new Date(this.clock.epochMs());
    return (await this.call('import', () => this.table.query<unknown[]>(sql, [now, ...arrays]))).length;
  }

  async replace(id: string, fare: Fare, expected?: Fare): Promise<Item<Fare> | null> {
    const unchanged = expected && Object.fromEntries(COLUMNS.map((name) => [name, expected[name]]));
    const update = this.table
      .createQueryBuilder()
      .update()
      .set(fare)
      .where({ id, ...unchanged })
      .returning('instant_of_creation');
    const result = await this.call('replace', () => update.execute().catch((error) => explainDuplicate(error, fare)));
    const [row] = result.raw as { instant_of_creation: Date }[];
    return row ? { ...fare, id, instantOfCreation: row.instant_of_creation } : null;
  }

  async delete(id: string): Promise<boolean> {
    return (await this.call('delete', () => this.table.delete({ id }))).affected === 1;
  }
}
