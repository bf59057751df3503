import { createHmac } from 'node:crypto';
import { sameSecret } from '#libs/core';

type Metadata = Readonly<Record<string, string>>;

const KEY = 'management.token-proof';

/** It signs where the actuator is, so a copy of it is of no use at another address. */
function proofOf(token: string, host: string, metadata: Metadata): string {
  const place = ['actuator', host, metadata['management.port'], metadata['management.context-path']];
  return createHmac('sha256', token).update(JSON.stringify(place)).digest('hex');
}

/** Registering takes no token. This is how an instance shows that it has it all the same, without giving it away. */
export function withTokenProof(metadata: Metadata, host: string, token: string | undefined): Metadata {
  return token ? { ...metadata, [KEY]: proofOf(token, host, metadata) } : metadata;
}

export function provesToken({ host, metadata }: { host: string; metadata: Metadata }, token: string): boolean {
  return sameSecret(metadata[KEY] ?? '', proofOf(token, host, metadata));
}
