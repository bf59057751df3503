hystrix.command.default:
  # How long a fare may take, with all its tries.
  execution.isolation.thread.timeoutInMilliseconds: 20000
  circuitBreaker:
    requestVolumeThreshold: 1000
    sleepWindowInMilliseconds: 1000

direct-flight-cost-service.ribbon:
  ReadTimeout: 20000
  MaxAutoRetries: 2
  MaxAutoRetriesNextServer: 1
