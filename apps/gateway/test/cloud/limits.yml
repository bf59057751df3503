tarmac.key-resolvers.callerKeyResolver: http_header=caller
# On a refresh, Spring keeps a list that the new file does not mention.
spring.cloud.gateway.server.webflux.default-filters: []
spring.cloud.gateway.server.webflux.routes:
  - id: two
    uri: ${upstream}
    predicates: [Path=/two]
    filters:
      - name: RequestRateLimiter
        args:
          redis-rate-limiter.replenishRate: 1
          redis-rate-limiter.burstCapacity: 2500
          redis-rate-limiter.requestedTokens: 1000
          key-resolver: '#{@callerKeyResolver}'
          rate-limiter: '#{@redisRateLimiter}'
  - id: own-statuses
    uri: ${upstream}
    predicates: [Path=/own-statuses]
    filters:
      - name: RequestRateLimiter
        args:
          redis-rate-limiter.replenishRate: 1
          redis-rate-limiter.burstCapacity: 1000
          redis-rate-limiter.requestedTokens: 1000
          key-resolver: '#{@callerKeyResolver}'
          status-code: SERVICE_UNAVAILABLE
          empty-key-status: 401
  - id: lenient
    uri: ${upstream}
    predicates: [Path=/lenient]
    filters:
      - name: RequestRateLimiter
        args:
          redis-rate-limiter.replenishRate: 1
          redis-rate-limiter.burstCapacity: 1000
          redis-rate-limiter.requestedTokens: 1000
          key-resolver: '#{@callerKeyResolver}'
          deny-empty-key: false
  - id: renamed
    uri: ${upstream}
    predicates: [Path=/renamed]
    filters:
      - SetRequestHeader=caller, everyone
      - name: RequestRateLimiter
        args:
          redis-rate-limiter.replenishRate: 1
          redis-rate-limiter.burstCapacity: 1000
          redis-rate-limiter.requestedTokens: 1000
          key-resolver: '#{@callerKeyResolver}'
  - id: no-resolver
    uri: ${upstream}
    predicates: [Path=/no-resolver]
    filters:
      - name: RequestRateLimiter
        args:
          redis-rate-limiter.replenishRate: 1
  - id: shut
    uri: ${upstream}
    predicates: [Path=/shut]
    filters:
      - name: RequestRateLimiter
        args:
          redis-rate-limiter.replenishRate: 1
          redis-rate-limiter.burstCapacity: 0
          key-resolver: '#{@callerKeyResolver}'
  - id: stepwise
    uri: ${upstream}
    predicates: [Path=/stepwise]
    filters:
      - name: RequestRateLimiter
        args:
          redis-rate-limiter.replenishRate: 1000
          redis-rate-limiter.burstCapacity: 1000000
          redis-rate-limiter.requestedTokens: 100001
          key-resolver: '#{@callerKeyResolver}'
  - id: small
    uri: ${upstream}
    predicates: [Path=/small]
    filters:
      - name: RequestRateLimiter
        args:
          redis-rate-limiter.replenishRate: 10
          key-resolver: '#{@callerKeyResolver}'
