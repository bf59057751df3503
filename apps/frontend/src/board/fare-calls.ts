import type { Breakers, Collapser } from '#libs/breaker';
import type { Client } from '#libs/client';
import type { Cancellation, Live } from '#libs/core';
import { BATCH_COMMAND, type CostClient, MAX_BATCH, type Route } from '../clients.js';
import type { FareSettings } from '../settings.js';
import { Failure } from './failure.js';
import { Turnstile } from './turnstile.js';

/** The amount, or undefined if the cost service says that there is no such fare. */
export type Answer = number | undefined | Failure;

interface Question {
  readonly route: Route;
  readonly cancellation: Cancellation;
}

/** A page of the default size asks for everything at once. A longer one leaves room for other pages. */
const CALLS_PER_PAGE = 20;

export function routeKey({ airline, departureAirport, arrivalAirport }: Route): string {
  return JSON.stringify([airline, departureAirport, arrivalAirport]);
}

/** Asks the cost service, with one call for each fare or with batch calls, and never more at once than is allowed. */
export class FareCalls {
  private readonly allPages: Turnstile;
  private readonly collapser: Collapser<Question, Answer>;

  constructor(
    private readonly costs: Client<typeof CostClient>,
    breakers: Breakers,
    private readonly settings: Live<FareSettings>,
  ) {
    this.allPages = new Turnstile(() => settings.current.maxConcurrentCalls);
    // Joining only the calls of one request keeps each batch in the trace of its page.
    this.collapser = breakers.collapser('FareCollapser', {
      scope: 'REQUEST',
      maxRequestsInBatch: MAX_BATCH,
      command: breakers.command(BATCH_COMMAND),
      keyOf: ({ route }) => routeKey(route),
      batch: (questions) => this.askTogether(questions),
    });
  }

  /** The function with which one page asks. After the cancellation, no new call starts. */
  forPage(cancellation: Cancellation): (route: Route) => Promise<Answer> {
    if (this.settings.current.collapse)
      return (route) => this.collapser.submit({ route, cancellation }).catch(Failure.of);
    const thisPage = new Turnstile(() => CALLS_PER_PAGE);
    return (route) => thisPage.pass(() => this.askAlone({ route, cancellation }), cancellation).catch(Failure.of);
  }

  private async askAlone({ route, cancellation }: Question): Promise<Answer> {
    const reply = await this.allPages.pass(
      () => this.costs.findByAirlineAndDepartureAirportAndArrivalAirport(route, { fallback: Failure.of }),
      cancellation,
    );
    return reply instanceof Failure ? reply : reply?.cost;
  }

  private async askTogether(questions: Question[]): Promise<Map<string, Answer>> {
    const [first] = questions;
    if (!first) return new Map();
    const routes = questions.map(({ route }) => route);
    const reply = await this.allPages.pass(
      () => this.costs.findByRoutes({ body: { routes } }, { fallback: Failure.of }),
      first.cancellation,
    );
    if (reply instanceof Failure) return new Map(routes.map((route) => [routeKey(route), reply]));
    const found = new Map(reply._embedded.directFlightCosts.map((fare) => [routeKey(fare), fare.cost]));
    return new Map(routes.map(routeKey).map((key) => [key, found.get(key)]));
  }
}
