import { CodedError, maskUrl } from '#libs/core';

export interface Datasource {
  readonly url: string;
  readonly username?: string;
  readonly password?: string;
}

/** Turns Spring's three keys into the one URL that the driver takes. As in JDBC, a login in the URL wins. */
export function connectionUrl({ url: text, username, password }: Datasource): URL {
  const url = URL.parse(text.trim().replace(/^jdbc:/i, ''));
  if (!url || !['postgres:', 'postgresql:'].includes(url.protocol) || url.hostname === '') {
    const message = `spring.datasource.url is "${maskUrl(text)}", but must look like jdbc:postgresql://host:5432/database`;
    throw new CodedError('STORE_UNUSABLE', `${message} or postgres://host:5432/database.`);
  }
  if (username && !url.username) url.username = encodeURIComponent(username);
  if (password && !url.password) url.password = encodeURIComponent(password);
  return url;
}
