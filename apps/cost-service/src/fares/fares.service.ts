import { Injectable } from '@nestjs/common';
import type { Route } from '#libs/flights';
import { CrudService, type Item, notFound } from '#libs/hal';
import { HttpError } from '#libs/nest';
import { type Fare, name } from './fare.js';
import { FaresRepository } from './fares.repository.js';

const MOST_FOUND = 10_000;

/** A name that no fare could hold matches nothing, so the database is not asked about it. */
const isPossible = (names: Partial<Route>): boolean =>
  Object.values(names).every((text) => name.safeParse(text).success);

@Injectable()
export class FaresService extends CrudService<Fare> {
  constructor(protected readonly repository: FaresRepository) {
    super();
  }

  async findByRoute(route: Route): Promise<Item<Fare>> {
    const fare = isPossible(route) ? await this.repository.findByRoute(route) : null;
    return fare ?? notFound();
  }

  findByRoutes(routes: readonly Route[]): Promise<Item<Fare>[]> {
    return this.repository.findLike(routes.filter(isPossible), routes.length);
  }

  async findByAirline(airline: string): Promise<Item<Fare>[]> {
    const fares = await this.repository.findLike([{ airline }].filter(isPossible), MOST_FOUND + 1);
    if (fares.length <= MOST_FOUND) return fares;
    throw new HttpError(
      400,
      `The search finds more than the limit of ${MOST_FOUND} items. Read the collection by pages.`,
    );
  }
}
