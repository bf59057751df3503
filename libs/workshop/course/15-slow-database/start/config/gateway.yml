# No breaker and no retries, so that you see the pool alone. This file needs no change.
hystrix.command.direct-flight-cost-service.circuitBreaker.enabled: false
direct-flight-cost-service.ribbon.MaxAutoRetriesNextServer: 0
