export { type Child, describeExit, type Exit, startChild } from './child.js';
export { endProcess, identify, isRunning, type ProcessIdentity } from './identity.js';
export { probePort } from './probe-port.js';
