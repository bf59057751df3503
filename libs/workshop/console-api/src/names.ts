import type { ProcessView } from './snapshot.js';

/** Every instance of a laptop's sandbox is on loopback, so its port says enough. */
export const shortAddress = (address: string): string => address.replace(/^(127\.0\.0\.1|localhost):/, ':');

/** `cost-service :9000`; or under Compose, where a container's name begins with its app's, `cost-service-2:9000`. */
export const instanceName = (app: string, address: string): string =>
  address.toLowerCase().startsWith(app.toLowerCase()) ? address : `${app} ${shortAddress(address)}`;

/** Whether an instance's address is that of the process: by its port, and under Compose by its container too. */
export const isAddressOf = ({ container = '', port }: ProcessView, address: string): boolean =>
  address.endsWith(`${container}:${port}`);
