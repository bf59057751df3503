export { ActiveFault } from './active-fault.js';
export { describeDuration, describeFault } from './describe.js';
export { randomSeed, throwDice } from './dice.js';
export { type DatabaseFaults, DatabaseOutage } from './effects/database-outage.js';
export { Injector } from './effects/injector.js';
export { readFaultFile } from './fault-file.js';
export { FAULT_HEADER, parseFaultHeader, passOnFault, PROOF_HEADER, proofOf } from './fault-header.js';
export { FaultSet } from './fault-set.js';
export { type Fault, FAULT_KINDS, type FaultKind, type FaultReport, type InstanceFaults } from './fault.js';
export {
  type InstanceOverrides,
  type OverrideRequest,
  type OverrideReport,
  Overrides,
  parseOverrideRequest,
} from './overrides.js';
export { FaultError, parseFault, writeFault } from './parse-fault.js';
