export { type Child, describeExit, type Exit, startChild } from './child.js';
export { endProcess, identify, isRunning, type ProcessIdentity } from './identity.js';
export { isAnswered, probePort } from './probe-port.js';
export { startTree, type Tree } from './tree.js';
