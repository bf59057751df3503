export {
  type AppProcess,
  bundleOf,
  launchApp,
  ROOT,
  STANDALONE,
  startApp,
  startProcess,
  type TestProcess,
  untilStarted,
} from './processes.js';
export { echo } from './echo.js';
export { send, type Sent } from './send.js';
export { eventually } from './eventually.js';
export { freePort, serve, type TestServer } from './servers.js';
export { type TempFolder, tempFolder } from './temp-folder.js';
export { findBrowser, launchBrowser } from './browser.js';
export { TestSandbox } from './sandbox.js';
export { EurekaApi, eurekaInstance } from './eureka.js';
export { startRabbitMq, type TestRabbitMq } from './rabbitmq.js';
export { gitRepository } from './git-repository.js';
export { startConsul } from './consul.js';
export { startRedis, type TestRedis } from './redis.js';
export { startFerretDb, startMongo, type TestMongo } from './mongo.js';
export { withDescendants } from './descendants.js';
export { startKafka, type TestKafka } from './kafka.js';
export { jarOf, runJava, startEureka, startJava } from './java.js';
export { type Cable, cableTo } from './cable.js';
