hystrix.command.default:
  # How long a fare may take, with all its tries.
  execution.isolation.thread.timeoutInMilliseconds: 1000
  circuitBreaker:
    requestVolumeThreshold: 20
    sleepWindowInMilliseconds: 1000

direct-flight-cost-service.ribbon:
  ReadTimeout: 20000
  MaxAutoRetries: 0
  MaxAutoRetriesNextServer: 1
