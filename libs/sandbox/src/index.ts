export type { ControlAddress, InstanceState, Order, ProcessStatus } from './orders.js';
export {
  type App,
  APPS,
  CONFIG_SERVER,
  CONNECTION_SERVICE,
  CONSOLE,
  COST_SERVICE,
  findAmong,
  FRONTEND,
  GATEWAY,
  isApp,
  type Part,
  PARTS,
  POSTGRES,
  REGISTRY,
  TRACE_STORE,
  appNameOf,
  serviceNameOf,
} from './parts.js';
export { sendOrder } from './send-order.js';
