export { EurekaClient } from './client/eureka-client.js';
export { clientSettings as eurekaClientSettings } from './client/settings.js';
export { Discovery, type ServiceInstance } from './discovery.js';

// The rest is the part of the protocol that the registry shares with its clients.
export { Repeater } from './client/repeater.js';
export { serviceUrls } from './client/service-urls.js';
export {
  type ActionType,
  countStatuses,
  hashcodeOf,
  idOf,
  type InstanceInfo,
  type InstanceStatus,
  leasePath,
  STATUSES,
} from './protocol/instance-info.js';
export { PUSH } from './protocol/push.js';
export { readApplications } from './protocol/read-applications.js';
export { readInstance } from './protocol/read-instance.js';
export { provesToken } from './protocol/token-proof.js';
export { writeInstance } from './protocol/write-instance.js';
export { PLATFORM_LABEL, PLATFORM_SERVER } from './discovery.js';
