export { addressOf, isLoopback, reachableAddress } from './address.js';
export { AntPattern } from './ant-pattern.js';
export { type Backoff, backoffMs } from './backoff.js';
export { Cancellation } from './cancellation.js';
export { Clock, sleep, STANDSTILL_MS, systemClock, timeLimit, within } from './clock.js';
export { CodedError, codeOf, messageOf } from './errors.js';
export { FailureLog, isLogged, type LineSpan, markLogged, readLeftOutLine } from './failure-log.js';
export { isDiskFull, move, remove, replaceFile } from './files.js';
export type { Health, HealthCheck } from './health.js';
export { fixed, type Live } from './live.js';
export { escapeControls, type Logger, silentLogger } from './logger.js';
export { ManualClock } from './manual-clock.js';
export { type HttpHeaders, type HttpReply, httpRequest, isIdempotent } from './http-request.js';
export { isOutOfSockets, openFileLimit } from './open-files.js';
export { JsonTooLarge, MAX_JSON_VALUES, parseJson, tryParseJson } from './parse-json.js';
export { isInFolder } from './paths.js';
export { fullest, fullnessOf, type PoolUse } from './pool-use.js';
export { queryOf } from './query.js';
export { readUpTo } from './read-up-to.js';
export { releaseMemorySoon } from './release-memory.js';
export {
  basicAuth,
  isSecretKey,
  loginProblem,
  MASK,
  maskSetting,
  maskUrl,
  parseBasicAuth,
  sameSecret,
} from './secrets.js';
export { isStartProbe, startProbeHeaders } from './start-probe.js';
export { columns, counted, timeText, wrap } from './words.js';
export { batchWrite } from './write-batch.js';
export { Histogram } from './stats/histogram.js';
export { maxOf, RollingWindow, sumOf } from './stats/rolling-window.js';
