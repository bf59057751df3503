import type { Repository as Table } from 'typeorm';
import type { Clock } from '#libs/core';
import {
  DuplicateError,
  type Item,
  MOST_FOUND,
  type NewItem,
  type Page,
  type PageRequest,
  type Repository,
} from '#libs/hal';
import type { Fare } from '../fare.js';
import type { FareRow } from './fare-entity.js';
import { brokenKey } from './postgres-errors.js';

/** Lends out the table for one piece of work. */
type WithTable = <T>(work: (table: Table<FareRow>) => Promise<T>) => Promise<T>;

const MAX_ID = 2n ** 63n - 1n;

/** The flight page asks this once for each flight, and TypeORM's query builder was a sixth of each answer's CPU. */
const FIND_BY_ROUTE = `
  SELECT id, instant_of_creation AS "instantOfCreation", airline,
    departure_airport AS "departureAirport", arrival_airport AS "arrivalAirport", cost
  FROM direct_flight_costs WHERE airline = $1 AND departure_airport = $2 AND arrival_airport = $3`;

/** The parameters of FIND_BY_ROUTE, if the examples are one whole route and nothing else. */
function soleRoute(examples: readonly Partial<Fare>[]): string[] | undefined {
  const { airline, departureAirport, arrivalAirport, cost } = examples[0] ?? {};
  if (examples.length > 1 || cost !== undefined) return undefined;
  return airline && departureAirport && arrivalAirport ? [airline, departureAirport, arrivalAirport] : undefined;
}

function toItem({ id, instantOfCreation, airline, departureAirport, arrivalAirport, cost }: FareRow): Item<Fare> {
  return { id, instantOfCreation, fields: { airline, departureAirport, arrivalAirport, cost } };
}

function explainDuplicate(error: unknown, { airline, departureAirport, arrivalAirport }: Fare): never {
  const key = brokenKey(error);
  if (key === undefined) throw error;
  const route = `airline "${airline}", departureAirport "${departureAirport}" and arrivalAirport "${arrivalAirport}"`;
  throw new DuplicateError(`There is a fare with ${key.endsWith('_pkey') ? 'this id' : route} already.`, {
    cause: error,
  });
}

export class FareRepository implements Repository<Fare> {
  constructor(
    private readonly withTable: WithTable,
    private readonly clock: Clock,
  ) {}

  isId(text: string): boolean {
    return /^[1-9]\d{0,18}$/.test(text) && BigInt(text) <= MAX_ID;
  }

  page({ number, size, sort }: PageRequest): Promise<Page<Fare>> {
    return this.withTable(async (table) => {
      const query = table
        .createQueryBuilder('fare')
        .offset(number * size)
        .limit(size);
      for (const { property, descending, ignoreCase } of sort) {
        query.addOrderBy(ignoreCase ? `LOWER(fare.${property})` : `fare.${property}`, descending ? 'DESC' : 'ASC');
      }
      if (!sort.some(({ property }) => property === 'id')) query.addOrderBy('fare.id', 'ASC');
      const [counted] = await table.query<{ total: string }[]>('SELECT total FROM direct_flight_costs_count');
      return { items: (await query.getMany()).map(toItem), total: Number(counted?.total) };
    });
  }

  async findLike(examples: readonly Partial<Fare>[]): Promise<Item<Fare>[]> {
    if (examples.length === 0) return [];
    const route = soleRoute(examples);
    if (route) return (await this.withTable((table) => table.query<FareRow[]>(FIND_BY_ROUTE, route))).map(toItem);
    const search = { where: [...examples], order: { id: 'ASC' as const }, take: MOST_FOUND + 1 };
    return (await this.withTable((table) => table.find(search))).map(toItem);
  }

  async get(id: string): Promise<Item<Fare> | undefined> {
    const row = await this.withTable((table) => table.findOneBy({ id }));
    return row ? toItem(row) : undefined;
  }

  async insert(fields: Fare, id?: string): Promise<Item<Fare>> {
    const instantOfCreation = new Date(this.clock.epochMs());
    const { identifiers } = await this.withTable((table) => table.insert({ id, instantOfCreation, ...fields })).catch(
      (error: unknown) => explainDuplicate(error, fields),
    );
    return { id: (identifiers[0] as Pick<FareRow, 'id'>).id, instantOfCreation, fields };
  }

  /** One array for each column: TypeORM would spend longer on a parameter for each value than the server on the rows. */
  async insertMissing(items: readonly NewItem<Fare>[]): Promise<number> {
    const columns = ['airline', 'departureAirport', 'arrivalAirport', 'cost'] as const;
    const values = [items.map(({ id }) => id), ...columns.map((name) => items.map(({ fields }) => fields[name]))];
    const sql = `
      INSERT INTO direct_flight_costs (instant_of_creation, id, airline, departure_airport, arrival_airport, cost)
      SELECT $1, * FROM unnest($2::bigint[], $3::text[], $4::text[], $5::text[], $6::integer[])
      ON CONFLICT DO NOTHING RETURNING id`;
    const now = new Date(this.clock.epochMs());
    return (await this.withTable((table) => table.query<unknown[]>(sql, [now, ...values]))).length;
  }

  async replace(id: string, fields: Fare, expected?: Fare): Promise<Item<Fare> | undefined> {
    const result = await this.withTable((table) =>
      table
        .createQueryBuilder()
        .update()
        .set(fields)
        .where({ id, ...expected })
        .returning('instant_of_creation')
        .execute(),
    ).catch((error: unknown) => explainDuplicate(error, fields));
    const [row] = result.raw as { instant_of_creation: Date }[];
    return row && { id, instantOfCreation: row.instant_of_creation, fields };
  }

  async delete(id: string): Promise<boolean> {
    return (await this.withTable((table) => table.delete({ id }))).affected === 1;
  }
}
