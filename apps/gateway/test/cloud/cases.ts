import type { Observed, Request } from './rig.js';

export interface Case extends Request {
  readonly file: string;
  /** Why Tarmac departs from the real gateway, and what it does instead. docs/gateway-cloud-routes.md lists these. */
  readonly departure?: readonly [why: string, change: (real: Observed) => Observed];
}

type Written = string | Omit<Case, 'file'>;

const status = (status: number) => (real: Observed) => ({ ...real, status });
const sentTo = (url: string) => (real: Observed) => ({
  ...real,
  received: real.received.map((call) => ({ ...call, url })),
});
const REFUSED = (): Observed => ({ status: 400, headers: {}, received: [] });
const post = { method: 'POST', body: 'a booking' };

const ROUTES: Written[] = [
  // Defaults
  { path: '/plain/a%20b/c%2Fd;v=1?q=old+maps&brief', headers: { cookie: 'a=1', authorization: 'Bearer x' } },
  { path: '/plain', reply: { 'set-cookie': ['a=1', 'b=2'], server: 'fares', 'x-application-context': 'x' } },
  { path: '/plain/moved', play: '302', reply: { location: '/elsewhere' } },
  { path: '/plain/', ...post },
  { path: '/plain/no-retry', play: '503,200' },
  { path: '/plain/broken', ...post, play: 'cut' },
  { path: '/plain/hop', headers: { connection: 'close, x-hop', 'x-hop': '1', 'proxy-authorization': 'x' } },
  { path: '/plain/untrusted', headers: { 'x-forwarded-for': '10.0.0.1', forwarded: 'for=10.0.0.1' } },
  { path: '/plain/trusted', isTrusted: true },
  {
    path: '/strip/a/trusted',
    isTrusted: true,
    headers: {
      'x-forwarded-for': '10.0.0.1',
      'x-forwarded-host': 'edge.test',
      'x-forwarded-prefix': '/edge',
      forwarded: 'for=10.0.0.1',
    },
  },
  { path: '/balanced/trusted', isTrusted: true },
  {
    path: '/plain/twice-trusted',
    isTrusted: true,
    headers: { 'x-forwarded-for': '127.0.0.2', 'x-forwarded-prefix': '/edge' },
  },
  {
    path: '/plain/bare',
    isBare: true,
    departure: [
      'no Accept or User-Agent is made up',
      (real) => ({
        ...real,
        received: real.received.map((call) => ({ ...call, headers: { host: call.headers.host } })),
      }),
    ],
  },
  '/zuul/plain/a',
  '/uri-path/a',
  '/balanced/today',
  '/nobody/a',
  '/refused/a',
  '/disabled/a',
  '/one-line/a',
  '/unrouted',
  '/FARES/today?a=1',
  '/FARES',
  '/fares/today',
  { path: '/plain/../exact', departure: ['a path may not climb', REFUSED] },
  { path: '/plain/./a', departure: ['a path is normalised', sentTo('/plain/a')] },

  // Predicates
  ...['/order/a/b', '/order/x/b', '/order/x'],
  ...['/exact', '/exact/', '/exact/a', '/EXACT', '/%65xact', '/exact;v=1', '/slashed', '/slashed/'],
  ...['/star', '/star/', '/star/a', '/star/a/', '/star/a/b', '/glob/abcd.txt', '/glob/ac.txt'],
  ...['/strict/1', '/strict/1/', '/strict/', '/long/12', '/long/1234', '/longer/a-b-7.json', '/longer/7.json'],
  ...['/rest', '/rest/', '/rest/a/b%20c/', '/rest/caf%C3%A9%3F'],
  ...['/method', { path: '/method', ...post }, { path: '/method', method: 'DELETE' }],
  ...['duty.shops.test', 'duty.shops.test:81', 'a.b.shops.test', 'a.b.east.malls.test', 'east.malls.test'].map(
    (host) => ({
      path: '/cart',
      headers: { host },
    }),
  ),
  ...['12A', '12G', 'none, 3C', ''].map((seat) => ({ path: '/header', headers: { 'x-seat': seat } })),
  ...['/header-present', ...['a', ''].map((seat) => ({ path: '/header-present', headers: { 'x-seat': seat } }))],
  ...['/query?to=New+York', '/query?to=Oslo&to=New%20Delhi', '/query?to=Old+New+York', '/query?to', '/query'],
  ...['/query-present?to', '/query-present?from=to'],
  ...['a=1; tier=gold', 'tier=golden', 'tier=tin; tier="silver"', 'frontier=gold'].map((cookie) => ({
    path: '/cookie',
    headers: { cookie },
  })),
  ...['/weight', '/after', '/before', '/between'],

  // Filters
  ...['/strip', '/strip/a/', '/strip/a/b/c/?d=e', '/strip/a/b//c', '/prefix/a', '/rewrite', '/rewrite/a-b-c/d%20e?f-g'],
  ...['/redirect?a=1', '/redirect-query?a=1&b=2', '/nowhere', '/status'],
  '/request-headers/ann',
  {
    path: '/request-headers/a%20b',
    headers: { 'x-added': 'mine', 'x-set': 'mine', 'x-old': 'old', 'x-new': 'new', 'x-kept': 'mine' },
  },
  '/response-headers/ann',
  {
    path: '/response-headers/bob',
    reply: {
      ...Object.fromEntries(['first', 'other', 'last', 'unique'].map((name) => [`x-${name}`, ['a', 'b', 'a', 'c']])),
      ...{
        'x-added': 'its',
        'x-kept': 'its',
        'x-set': 'its',
        server: 'fares',
        'x-rewritten': '/a?password=1&b=2&password=3',
      },
    },
  },
  ...['/parameters/ann', '/parameters/ann?secret=1&a=2&campaign=old&secret&campaign=older&b=3'],
  {
    path: '/parameters/a&admin=1',
    departure: ['a variable is escaped', sentTo('/parameters/a&admin=1?who=a%26admin%3D1')],
  },
  ...['500,200', '503,502,504,200', '404,200', 'cut,200'].map((play) => ({ path: '/retry', play })),
  { path: '/retry', ...post, play: '503,200' },
  ...['409,502,200', '500,200', 'cut,200'].map((play) => ({ path: '/retry-long', ...post, play })),
  { path: '/impatient', play: 'hang' },
  ...['503', '500'].map((play) => ({ path: '/listed', play })),
  { path: '/limited', play: 'hang' },
  '/falls-back/ann',
  { path: '/falls-back/ann?a=1', ...post, play: '404,201' },
  { path: '/falls-back/bob', ...post, play: 'cut,200' },
  ...['/opens?1', '/opens?2', '/opens?3'],
  { path: '/forwards/a?b=c', ...post },
];

const CLINIC: Written[] = [
  ...['/api/fare/today', '/api/crew/7', '/api/advice/chat', '/plain/a'],
  {
    path: '/FARES/today',
    departure: ['the locator is switched off by a refresh too', () => ({ ...REFUSED(), status: 404 })],
  },
  { path: '/api/fare/today', play: '503,200' },
  ...['503,200', '500,200', '503,503,200'].map((play) => ({ path: '/api/fare/book', ...post, play })),
  { path: '/api/lounge/1', departure: ['nothing answers at the fallbackUri', status(503)] },
];

const DEFAULTS: Written[] = ['/ordered', '/refused', '/api/fares/today', '/api/FARES/today', '/fares/today'];

/** In the order they must run: a file is loaded once, and a circuit opens over several. */
export const CASES: readonly Case[] = Object.entries({ routes: ROUTES, clinic: CLINIC, defaults: DEFAULTS }).flatMap(
  ([file, cases]) =>
    cases.map((each) => ({ file: `${file}.yml`, ...(typeof each === 'string' ? { path: each } : each) })),
);

export const titleOf = ({ file, method = 'GET', path, headers, play }: Case): string =>
  [`${file}:`, method, path, headers && Object.values(headers).join(' | '), play]
    .filter((part) => part !== undefined)
    .join(' ');
