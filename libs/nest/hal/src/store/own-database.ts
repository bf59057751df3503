import type { AppIdentity } from '#libs/nest';

/** The database that a service has to itself on a server of the sandbox. SQL takes this name without quotes. */
export const ownDatabaseOf = ({ name }: AppIdentity): string => name.toLowerCase().replace(/[^a-z\d]/g, '_');
