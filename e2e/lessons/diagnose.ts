import { appNameOf } from '#libs/sandbox';

/** Reads traces by the rules of the mystery's solution, with no knowledge of the seed. */
export function diagnose(traces: any[][]): { app: string; port: string; what: string } {
  const spans = traces.flat();
  const servers = spans.filter(({ kind }) => kind === 'SERVER');
  const verdict = ({ localEndpoint }: any, what: string) => ({
    app: appNameOf(localEndpoint.serviceName),
    port: String(localEndpoint.port),
    what,
  });

  const query = spans.find(({ tags }) => tags?.['db.system'] && 'error' in tags);
  if (query) return verdict(query, 'database');
  for (const [status, what] of [
    ['500', 'errors'],
    ['444', 'resets'],
  ] as const) {
    const failed = servers.find(({ tags }) => tags['http.status_code'] === status);
    if (failed) return verdict(failed, what);
  }

  const idleUs = (span: any) =>
    Math.min(
      span.duration,
      ...spans.filter(({ parentId }) => parentId === span.id).map(({ timestamp }) => timestamp - span.timestamp),
    );
  const atSamePlace = (span: any) =>
    servers.filter(({ localEndpoint }) => localEndpoint.port === span.localEndpoint.port);
  const slow = servers.find(
    (span) => atSamePlace(span).length >= 10 && atSamePlace(span).every((each) => idleUs(each) > 250_000),
  );
  if (slow) return verdict(slow, 'slow');
  throw new Error('The traces show nothing wrong');
}
