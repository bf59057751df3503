import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { tempFolder } from '#libs/testing';
import { describeFault } from './describe.js';
import { readFaultFile } from './fault-file.js';
import { parseFaultHeader } from './fault-header.js';
import { APP_KINDS, DIRECTIONS, LINK_KINDS } from './fault.js';
import { FaultError, parseFault, withLinkMeant, writeFault } from './parse-fault.js';

describe('a fault', () => {
  it.each([
    [{ latency: '2s' }, '2 s latency'],
    [{ kind: 'latency' }, '1 s latency'],
    [{ latency: '1.5s', jitter: 250, rate: '25%' }, '1.5 s ± 250 ms latency on 25% of requests'],
    [{ latency: '2s', status: '503', path: '/a/**' }, '2 s latency, then status 503 on requests to /a/**'],
    [{ kind: 'error', rate: '.001' }, 'status 500 on 0.1% of requests'],
    [{ 'bytes-per-second': 10 }, 'body slowed to 10 bytes/s'],
    [{ burn: '50ms', path: null }, '50 ms of CPU burnt'],
    [{ kind: 'heartbeats', rate: 0.5 }, '50% of heartbeats lost'],
    [{ service: 'seats', from: 'Gateway', status: 503 }, 'status 503 on requests from gateway'],
    [{ service: 'registry', latency: '2s' }, '2 s latency'],
    [{ service: 'registry', from: 'seats', latency: '2s' }, '2 s latency on connections from seats to registry'],
    [{ service: 'postgres', kind: 'reset', rate: 0.5 }, 'connection reset on 50% of connections to postgres'],
    [{ service: 'log-tracing', kind: 'black-hole' }, 'black hole on connections to trace-store'],
    [
      { service: 'zipkin', latency: 5, bytesPerSecond: 9, direction: 'upstream' },
      '5 ms latency and bandwidth of 9 bytes/s on connections to zipkin, upstream only',
    ],
  ])('%j is "%s"', (input, words) => expect(describeFault(parseFault(input))).toBe(words));

  it('takes a name in any case, and always expires', () => {
    expect(parseFault({ service: 'Cost-Service', instance: 9000, kind: 'hang' })).toMatchObject({
      service: 'cost-service',
      instance: '9000',
      forMs: 300_000,
    });
  });

  it.each([
    [{}, 'Say what the fault does'],
    [[], 'A fault is a set of keys'],
    [{ latnecy: '2s' }, 'no key "latnecy"'],
    [{ latency: 'soon' }, 'latency is "soon", but must be a duration'],
    [{ latency: '-1s' }, 'must be from 0 ms to 5 min'],
    [{ status: 200 }, 'status is 200, but must be a whole number from 400 to 599'],
    [{ status: 500, rate: 50 }, 'rate is 50, but must be from 0 to 1'],
    [{ status: 500, rate: '' }, 'rate is ""'],
    [{ status: 500, for: '2h' }, 'for is "2h", but must be from 1 ms to 60 min'],
    [{ status: 500, path: 'fares' }, 'path is "fares"'],
    [{ status: 500, path: '/fares?page=1' }, 'without a query'],
    [{ status: 500, service: 'a\nb' }, 'service is "a\\nb"'],
    [{ kind: 'flood' }, 'must be one of latency, error'],
    [{ kind: 'reset', status: 500 }, 'status belongs to a fault of the kind error'],
    [{ kind: 'heartbeats', path: '/a' }, 'Lost heartbeats have no path'],
    [{ kind: 'heartbeats', from: 'seats' }, 'Lost heartbeats have no from'],
    [
      { service: 'seats', kind: 'black-hole' },
      /is for a link, so service must be one of postgres, .*nearest kind is hang/,
    ],
    [{ service: 'seats', latency: '1s', direction: 'upstream' }, 'A direction is for a link'],
    [{ service: 'redis', latency: '1s', direction: 'up' }, 'must be one of both, upstream, downstream'],
    [{ service: 'redis' }, 'one of the kinds latency, bandwidth, black-hole, reset'],
    [{ service: 'postgres', latency: '1s', path: '/a' }, 'acts on TCP, so it has no path'],
    [{ service: 'postgres', kind: 'hang' }, 'and not hang. The nearest kind is black-hole'],
    [{ service: 'registry', from: 'seats', status: 500 }, 'acts on TCP, so its kind is one of'],
    [{ service: 'postgres', kind: 'reset', latency: '1s' }, 'the kind reset has no latency'],
  ])('%j is refused: %s', (input, message) => expect(() => parseFault(input)).toThrow(message));

  it.each([
    [{ latency: '2s' }, '2 s latency', '2 s latency on connections to redis'],
    [{ bytesPerSecond: 9 }, 'body slowed to 9 bytes/s', 'bandwidth of 9 bytes/s on connections to redis'],
  ])('%j on redis is for a service of that name if there is one, and else for the link', (keys, onApp, onLink) => {
    const meant = (isService) =>
      describeFault(withLinkMeant(parseFault({ service: 'redis', ...keys }), () => isService));
    expect([meant(true), meant(false)]).toEqual([onApp, onLink]);
  });

  const written = fc
    .record(
      {
        kind: fc.constantFrom(...APP_KINDS),
        service: fc.constantFrom('registry', 'seats'),
        rate: fc.integer({ min: 0, max: 100 }).map((percent) => percent / 100),
        for: fc.integer({ min: 1, max: 3_600_000 }),
        seed: fc.nat(),
        latency: fc.nat(300_000),
        jitter: fc.nat(1000),
        path: fc.constantFrom('/**', '/ä/*'),
      },
      { requiredKeys: ['kind'] },
    )
    .filter(({ kind }) => kind !== 'heartbeats');

  it('is the same after being sent on, and the same from a header', () => {
    fc.assert(
      fc.property(written, (input) => {
        const fault = parseFault(input);
        expect(parseFault(JSON.parse(JSON.stringify(writeFault(fault))))).toEqual(fault);
        expect(
          parseFaultHeader(
            Object.entries(input)
              .map((pair) => pair.join('='))
              .join('; '),
          ),
        ).toEqual(fault);
      }),
    );
  });

  it('stays on its link after being sent on, and cannot come from a header', () => {
    const onLink = fc.record({
      service: fc.constantFrom('registry', 'postgres', 'zipkin'),
      kind: fc.constantFrom(...LINK_KINDS),
      direction: fc.constantFrom(...DIRECTIONS),
      from: fc.constantFrom(null, 'seats'),
    });
    fc.assert(
      fc.property(onLink, (input) => {
        const fault = parseFault(input);
        expect(fault.link).toBeDefined();
        expect(parseFault(JSON.parse(JSON.stringify(writeFault(fault))))).toEqual(fault);
      }),
    );
    expect(() => parseFaultHeader('service=postgres; reset')).toThrow('a header cannot break one');
  });

  it('is either bounded or refused in words, whatever comes in', () => {
    const keys = fc.constantFrom('kind', 'rate', 'for', 'latency', 'status', 'burn', 'seed', 'path', '__proto__');
    const values = fc.oneof(fc.jsonValue(), fc.double(), fc.constantFrom('hang', '1s', '500', 0.5));
    fc.assert(
      fc.property(fc.dictionary(keys, values, { maxKeys: 3 }), (input) => {
        let fault;
        try {
          fault = parseFault(input);
        } catch (error) {
          return error instanceof FaultError;
        }
        return fault.forMs <= 3_600_000 && fault.latencyMs <= 300_000 && fault.rate >= 0 && fault.rate <= 1;
      }),
      { numRuns: 500 },
    );
  });
});

describe('the header', () => {
  it('takes a word on its own as the kind', () =>
    expect(parseFaultHeader(' reset ;')).toMatchObject({ kind: 'reset' }));

  it.each([
    ['status=500, status=503', '"status" twice'],
    ['heartbeats', 'no part of a request'],
    ['hang; instance=a:1', 'here it must be a port'],
    ['x'.repeat(1025), 'limit of 1024'],
  ])('refuses case %#', (text, message) => expect(() => parseFaultHeader(text)).toThrow(message));
});

describe('a file', () => {
  function read(name: string, content: string) {
    const folder = tempFolder({ [name]: content });
    onTestFinished(() => folder.remove());
    return readFaultFile(join(folder.path, name));
  }

  it.each([
    ['a.yml', '\uFEFFfaults:\r\n  - service: gateway\r\n    rate: 0.5\r\n    status: 503\r\n  - { kind: hang }\r\n'],
    ['a.json', '{"faults": [{"service": "gateway", "rate": 0.5, "status": 503}, {"kind": "hang"}]}'],
    ['a.properties', 'faults[0].service=gateway\nfaults[0].rate=50%\nfaults[0].status=503\nfaults[1].kind=hang'],
  ])('reads %s', async (name, content) => {
    expect(await read(name, content)).toEqual([
      parseFault({ service: 'gateway', rate: 0.5, status: 503 }),
      parseFault({ kind: 'hang' }),
    ]);
  });

  it('may be empty', async () =>
    expect([await read('a.yml', 'faults: []'), await read('a.yml', '# none')]).toEqual([[], []]));

  it('names the line of a mistake', async () => {
    await expect(read('a.yml', 'faults:\n  - kind: hang\n  - status: 500\n    rate: often')).rejects.toThrow(
      /a\.yml, line 4: rate is "often"/,
    );
    await expect(read('a.yml', 'fault:\n  - kind: hang')).rejects.toThrow(/line 2: found fault\[0\]\.kind/);
    await expect(read('a.yml', `# ${'x'.repeat(70_000)}`)).rejects.toThrow(/limit|larger/);
    await expect(readFaultFile('absent.yml')).rejects.toThrow('There is no file of faults at');
  });
});
