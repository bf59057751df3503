# Both Resilience4j's starter and Tarmac read this file.
resilience4j:
  circuitbreaker:
    configs:
      default:
        sliding-window-size: 8
        failure-rate-threshold: 33.3
        wait-duration-in-open-state: 2s
      shared:
        slidingWindowType: time_based
        minimumNumberOfCalls: 4
        slowCallDurationThreshold: PT0.25S
      strict:
        baseConfig: shared
        slowCallRateThreshold: 20
      rooted:
        baseConfig: default
        permittedNumberOfCallsInHalfOpenState: 2
      sameName:
        slidingWindowSize: 5
      onlyConfig:
        slidingWindowSize: 6
      growing:
        waitDurationInOpenState: 1s
        enableExponentialBackoff: true
    instances:
      plain: { minimumNumberOfCalls: 3 }
      based: { baseConfig: shared, slidingWindowSize: 3 }
      chained: { baseConfig: strict }
      viaDefault: { baseConfig: rooted }
      sameName: { minimumNumberOfCalls: 2 }
      '[dotted.name]': { slidingWindowSize: 9 }
      FaresfindString: { slidingWindowSize: 7 }
      ownWait: { baseConfig: growing, waitDurationInOpenState: 3s }
    backends:
      older: { slidingWindowSize: 4 }
  timelimiter:
    configs:
      default: { cancelRunningFuture: false }
      shared: { timeoutDuration: 2500 }
      onlyConfig: { timeoutDuration: 4s }
    instances:
      plain: { timeoutDuration: 300ms }
      based: { baseConfig: shared }
  bulkhead:
    configs:
      default: { maxWaitDuration: 20ms }
      shared: { maxConcurrentCalls: 400 }
      sameName: { maxConcurrentCalls: 300 }
    instances:
      plain: { maxConcurrentCalls: 200 }
      based: { baseConfig: shared, maxWaitDuration: 0 }
      sameName: { maxWaitDuration: 1s }
  retry:
    configs:
      default: { maxAttempts: 6 }
      shared: { waitDuration: 101ms, enableExponentialBackoff: true }
      strict: { baseConfig: shared, maxAttempts: 4 }
      onlyConfig: { waitDuration: 0 }
    instances:
      plain: { waitDuration: 100ms, enableRandomizedWait: true, randomizedWaitFactor: 0.2 }
      based: { baseConfig: shared, waitDuration: 30ms, exponentialBackoffMultiplier: 3, exponentialMaxWaitDuration: 1s }
      chained: { baseConfig: strict }
      viaDefault:
        waitDuration: 10ms
        enableExponentialBackoff: true
        exponentialBackoffMultiplier: 2
        exponentialMaxWaitDuration: 100ms
        enableRandomizedWait: true
        randomizedWaitFactor: 0.5
      noWait: { enableExponentialBackoff: true, maxAttempts: 3 }
      noMultiplier:
        { waitDuration: 100ms, enableExponentialBackoff: true, exponentialMaxWaitDuration: 120ms, maxAttempts: 3 }
