import { Inject, type Provider } from '@nestjs/common';
import { type ClientDeclaration, type ClientOptions, Outbound } from '#libs/client';

/** A declared client, alone or with the options of `Outbound.client`. */
export type ClientEntry = ClientDeclaration | readonly [ClientDeclaration, ClientOptions<ClientDeclaration>];

/** What a test overrides to put a stand-in in a client's place. Nest shows it when the client is not provided. */
export function getClientToken({ name, service }: ClientDeclaration): string {
  return `${name} of ${service}, from the clients of TarmacModule.forRoot`;
}

/** Injects one of the `clients` of `TarmacModule.forRoot`. Its type is `Client<typeof declaration>`. */
export function InjectClient(declaration: ClientDeclaration): PropertyDecorator & ParameterDecorator {
  return Inject(getClientToken(declaration));
}

/** @internal */
export function clientProvider(entry: ClientEntry): Provider {
  const [declaration, options] = 'methods' in entry ? [entry] : entry;
  return {
    provide: getClientToken(declaration),
    inject: [Outbound],
    useFactory: (outbound: Outbound) => outbound.client(declaration, options),
  };
}
