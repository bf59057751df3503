export { call } from './http.js';
export { openStore } from './open-store.js';
export { ODD_NAMES, repositoryContract } from './repository-contract.js';
export { launch, outageContract, serviceContract } from './service-contract.js';
