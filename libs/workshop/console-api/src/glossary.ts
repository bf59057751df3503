// The course's words. A lesson writes one as *term* where it explains it, and a test holds the course to that order.

export interface Term {
  readonly name: string;
  /** Its other spellings. A plural in -s needs no entry. */
  readonly also?: readonly string[];
  readonly meaning: string;
}

const term = (name: string, meaning: string, ...also: string[]): Term => ({ name, also, meaning });

/** In alphabetical order. */
export const GLOSSARY: readonly Term[] = [
  term(
    'actuator',
    'The paths under `/actuator/` at which a running instance tells about itself: its health, its settings and its figures.',
  ),
  term(
    'bulkhead',
    'A limit on the calls that may wait for one service at once. A call past the limit is refused, so one slow service cannot tie up everything.',
  ),
  term('bus', 'A channel that every instance listens to. The config server announces changed settings on it.'),
  term('cache', 'A store of earlier answers, kept so that they can be given again.', 'cached', 'caching'),
  term(
    'cascading failure',
    'Trouble that spreads from one service to those that wait for it, until healthy services fail too.',
  ),
  term(
    'circuit breaker',
    'A switch in a caller that stops its calls to a failing service for a while. Closed is the good state, in which calls pass. Open means that they fail at once, unsent.',
    'breaker',
  ),
  term(
    'config server',
    'The service that holds the settings files, and hands each instance its settings.',
    'config-server',
  ),
  term(
    'connection pool',
    'The connections to its database that an instance keeps open and lends out. When all are in use, the next query waits.',
  ),
  term('console', 'The web page on which you watch and break the sandbox.'),
  term('discovery', 'Finding the addresses of a service by asking the registry for its name.'),
  term(
    'Eureka',
    'Netflix’s registry, which Tarmac’s registry imitates. Settings about registering begin with `eureka`.',
  ),
  term(
    'fallback',
    'The answer that a caller gives when the real call has failed: an apology, a default, or the last good answer.',
  ),
  term('fault', 'Trouble that you cause on purpose, such as a delay or an error, to see what the system does.'),
  term('filter', 'A small piece of code that the gateway runs on each request that concerns it.'),
  term(
    'frontend',
    'The service that builds the flight page, from the flights of one service and the fares of another. It runs on a server, not in the browser.',
  ),
  term('gateway', 'The front door. Every request from outside goes to it, and it passes each on to the right service.'),
  term('half open', 'The state in which a breaker lets one call through, to see whether the service has recovered.'),
  term('health check', 'A request that asks an instance whether it is well. The answer is `UP` or `DOWN`.'),
  term(
    'heartbeat',
    'The small message by which an instance tells the registry, every few seconds, that it is still there.',
  ),
  term(
    'Hystrix',
    'Netflix’s library for timeouts, breakers and fallbacks. Their settings begin with `hystrix`. It calls each kind of guarded call a command.',
  ),
  term('idempotency key', 'A name for one order, sent with every try, by which a service recognises a repeat.'),
  term('idempotent', 'Said of a request that has the same effect whether it is sent once or several times.'),
  term('instance', 'One running copy of a service, with a port of its own.'),
  term('latency', 'The time that a call takes, from the request to the answer.'),
  term('lease', 'An instance’s entry in the registry. It runs out unless heartbeats renew it.'),
  term('load balancing', 'Choosing an instance of a service for each call, so that they share the work.'),
  term('load shedding', 'Refusing requests at once when too many are under way, so that the others can be served.'),
  term(
    'metastable failure',
    'An outage that keeps itself going after its cause has gone, as when retries keep a queue full.',
  ),
  term('metric', 'A figure that a service keeps about itself, such as its calls a second or its share of errors.'),
  term('N+1 problem', 'Making one call for a list, and then one more for each of its N rows.'),
  term('partition', 'A break in the network. Two programs both run, but cannot reach each other.'),
  term('probe', "A trial call of a half open breaker. Under Hystrix's rules, one that succeeds closes it."),
  term('query', 'One question to a database.', 'queries'),
  term(
    'rate limit',
    'The most requests that a caller may send in a given time. Past it, the answer is `429 Too Many Requests`.',
  ),
  term('registry', 'The service that lists the running instances of all others, with their addresses.'),
  term('retry', 'Sending a failed call again.', 'retries', 'retried'),
  term('retry budget', 'A limit on the retries of all calls together, as a share of the recent calls.'),
  term('retry storm', 'So many retries that they keep an overloaded service from recovering.'),
  term(
    'Ribbon',
    'Netflix’s library for calling another service. Settings under `ribbon` say which instance a caller chooses, how long it waits, and how often it tries.',
  ),
  term('round robin', 'Choosing instances in turn.'),
  term('route', 'A rule of the gateway: requests whose path fits this pattern go to that service.'),
  term('sandbox', 'The whole flight site, as it runs on your machine. Nothing that you break in it matters.'),
  term(
    'semaphore',
    'A counter of free places. A call takes one and gives it back when it ends. When none is free, the call is refused.',
  ),
  term('service', 'A small program with one job, which other programs call over HTTP.'),
  term('short-circuited', 'Said of a call that an open breaker failed at once, without sending it.', 'SHORTCIRCUIT'),
  term(
    'span',
    'One piece of work in a trace, such as a call or a database query, with its start and its length. It is drawn as a bar.',
  ),
  term('stale', 'Remembered from an earlier call, and so perhaps out of date. The opposite is live: fetched just now.'),
  term(
    'sweep',
    'Breaking each link between a caller and what it calls, one after another, to see what a visitor gets.',
  ),
  term('timeout', 'The longest that a caller waits for an answer before it gives up.'),
  term(
    'trace',
    'The record of one request on its way through all services: who called whom, and how long each call took.',
  ),
  term(
    'YAML',
    'The format of the settings files. A line is `name: value`, and indenting a name puts it under the one above. A dot does the same: `info.notice` is `notice` under `info`.',
  ),
  term('Zuul', 'Netflix’s gateway, which Tarmac’s gateway imitates. Its settings begin with `zuul`.'),
];
