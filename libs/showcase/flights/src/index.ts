export * from './clients.js';
export * from './schemas.js';
