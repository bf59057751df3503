import { CodedError, type Logger, maskUrl, messageOf } from '#libs/core';

export interface Datasource {
  /** For the `pg` driver, in the order to try: each host, with TLS and without, as far as `sslmode` allows. */
  readonly urls: readonly string[];
  /** The parameters that have no effect. */
  readonly ignored: readonly string[];
}

interface Written {
  readonly url: string;
  readonly username?: string;
  readonly password?: string;
}

/** For each `sslmode`, the driver's modes in which to connect. By itself it never tries a second way. */
const TLS_MODES = new Map([
  ['disable', ['disable']],
  ['allow', ['disable', 'require']],
  ['prefer', ['require', 'disable']],
  ['require', ['require']],
  ['no-verify', ['require']],
  ['verify-ca', ['verify-ca']],
  ['verify-full', ['verify-full']],
]);

/** The parameters that the driver takes from a URL as they are. */
const PASSED = ['user', 'password', 'options', 'sslcert', 'sslkey', 'sslrootcert', 'application_name'];
const TRANSLATED = ['ssl', 'sslmode', 'sslfactory', 'currentSchema', 'ApplicationName', 'readOnly'];

function tlsModes(given: URLSearchParams, isJdbc: boolean): readonly string[] | undefined {
  const isUnverified = given.get('sslfactory')?.endsWith('.NonValidatingFactory');
  const asksForTls = ['', 'true', '1'].includes(given.get('ssl') ?? 'false');
  const mode = given.get('sslmode')?.toLowerCase() ?? (asksForTls ? 'verify-full' : isJdbc ? 'prefer' : undefined);
  return mode === undefined ? [] : TLS_MODES.get(isUnverified && mode.startsWith('verify') ? 'require' : mode);
}

/** What the server is told at login. A space within an option is escaped. */
function startupOptions(given: URLSearchParams): string {
  const schema = given.get('currentSchema')?.replace(/[\\ ]/g, '\\$&');
  const readOnly = given.get('readOnly') === 'true' && '-c default_transaction_read_only=on';
  return [given.get('options'), schema && `-c search_path=${schema}`, readOnly].filter(Boolean).join(' ');
}

/** Turns Spring's three keys into what the driver takes. Parameters mean what they do to JDBC, where a login in the URL wins. */
export function readDatasource({ url: text, username, password }: Written): Datasource {
  const refuse = (demand: string): never => {
    throw new CodedError('STORE_UNUSABLE', `spring.datasource.url is "${maskUrl(text)}", but ${demand}.`);
  };
  const FORM = 'must look like jdbc:postgresql://host:5432/database or postgres://host:5432/database';
  const [, jdbc, start, hosts, rest] =
    /^(jdbc:)?(postgres(?:ql)?:\/\/(?:[^/]*@)?)([^/?]+)(.*)$/is.exec(text.trim()) ?? refuse(FORM);
  const addresses = (hosts ?? '').split(',').map((host) => URL.parse(`${start}${host}${rest}`) ?? refuse(FORM));
  const given = new URLSearchParams(addresses[0]?.search);
  const modes =
    tlsModes(given, jdbc !== undefined) ?? refuse(`sslmode must be one of ${[...TLS_MODES.keys()].join(', ')}`);

  // A URL without jdbc: is written for the driver, which has parameters of its own.
  const isPassed = (name: string): boolean => (jdbc ? PASSED.includes(name) : !TRANSLATED.includes(name));
  const passed = new URLSearchParams([...given].filter(([name]) => isPassed(name)));
  const derived = { options: startupOptions(given), application_name: given.get('ApplicationName') };
  for (const [name, value] of Object.entries(derived)) if (value) passed.set(name, value);

  const urls = addresses.flatMap((url) => {
    if (username && !url.username) url.username = encodeURIComponent(username);
    if (password && !url.password) url.password = encodeURIComponent(password);
    const queries = modes.map(
      (mode) => [...passed, ['uselibpqcompat', 'true'], ['sslmode', mode]] as [string, string][],
    );
    return (queries.length > 0 ? queries : [passed]).map((query) => {
      url.search = new URLSearchParams(query).toString();
      return url.href;
    });
  });
  return { urls, ignored: [...given.keys()].filter((name) => !isPassed(name) && !TRANSLATED.includes(name)) };
}

/** What `connect` gives for the first URL with which it works. If none does, it throws the error that says most. */
export async function withFirstUsable<T>({ urls }: Datasource, connect: (url: string) => Promise<T>): Promise<T> {
  const errors: unknown[] = [];
  for (const url of urls) {
    try {
      return await connect(url);
    } catch (error) {
      errors.push(error);
    }
  }
  throw errors.find((error) => !/does not support SSL/.test(messageOf(error))) ?? errors[0];
}

export function reportIgnored({ ignored }: Datasource, log: Pick<Logger, 'warn'>): void {
  if (ignored.length > 0) log.warn(`These parameters of spring.datasource.url have no effect: ${ignored.join(', ')}`);
}
