export { call } from './http.js';
export { repositoryContract } from './repository-contract.js';
export { launch, outageContract, serviceContract } from './service-contract.js';
