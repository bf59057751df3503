# Every supported predicate and filter. The same file goes to Spring Cloud Gateway, in interop/.
spring.cloud.gateway.server.webflux:
  discovery.locator.enabled: true
  routes:
    - { id: plain, uri: '${upstream}', predicates: [Path=/plain/**] }
    - { id: uri-path, uri: '${upstream}/ignored', predicates: [Path=/uri-path/**] }
    - { id: balanced, uri: 'lb://FARES', predicates: [Path=/balanced/**], filters: [StripPrefix=1] }
    - { id: nobody, uri: 'lb://nobody', predicates: [Path=/nobody/**] }
    - { id: refused, uri: '${closed}', predicates: [Path=/refused/**] }
    - { id: disabled, enabled: false, uri: '${upstream}', predicates: [Path=/disabled/**] }
    - 'one-line=${upstream},Path=/one-line/**'
    - { id: late, order: 1, uri: '${upstream}', predicates: [Path=/order/**], filters: [SetPath=/late] }
    - { id: early, order: -1, uri: '${upstream}', predicates: [Path=/order/a/**], filters: [SetPath=/early] }
    - { id: usual, uri: '${upstream}', predicates: [Path=/order/*/b], filters: [SetPath=/usual] }
    - id: patterns
      uri: ${upstream}
      predicates: ['Path=/exact,/star/*,/glob/a?c*.txt,/slashed/']
    - id: strict
      uri: ${upstream}
      predicates: ['Path=/strict/{id},false']
    - id: long-path
      uri: ${upstream}
      predicates:
        - name: Path
          args: { patterns: ['/long/{id:\d{2,3}}', '/longer/{name}-{id}.json'] }
      filters: ['SetPath=/items/{id}']
    - id: rest
      uri: ${upstream}
      predicates: ['Path=/rest/{*tail}']
      filters: ['SetPath=/under{tail}']
    - id: method
      uri: ${upstream}
      predicates: [Path=/method, 'Method=POST,DELETE']
    - id: host
      uri: ${upstream}
      predicates: ['Host={shop}.shops.test,**.{shop}.malls.test']
      filters: ['PrefixPath=/{shop}', PreserveHostHeader]
    - id: header
      uri: ${upstream}
      predicates: [Path=/header, 'Header=X-Seat, \d+[A-F]']
    - id: header-present
      uri: ${upstream}
      predicates: [Path=/header-present, Header=X-Seat]
    - id: query
      uri: ${upstream}
      predicates: [Path=/query, 'Query=to, New .*']
    - id: query-present
      uri: ${upstream}
      predicates: [Path=/query-present, Query=to]
    - id: cookie
      uri: ${upstream}
      predicates: [Path=/cookie, 'Cookie=tier, gold|silver']
    - { id: never, uri: '${upstream}', predicates: [Path=/weight, 'Weight=all, 0'], filters: [SetPath=/never] }
    - { id: always, uri: '${upstream}', predicates: [Path=/weight, 'Weight=all, 5'], filters: [SetPath=/always] }
    - { id: heavy, uri: '${upstream}', predicates: [Path=/shares, 'Weight=split, 8'], filters: [SetPath=/heavy] }
    - { id: light, uri: '${upstream}', predicates: [Path=/shares, 'Weight=split, 2'], filters: [SetPath=/light] }
    - id: after
      uri: ${upstream}
      predicates: [Path=/after, 'After=2017-01-20T17:42:47.789-07:00[America/Denver]']
    - id: before
      uri: ${upstream}
      predicates: [Path=/before, Before=1484959367789]
    - id: between
      uri: ${upstream}
      predicates: [Path=/between, 'Between=2017-01-20T17:42Z, 2217-01-20T17:42:47+01:00']
    - { id: strip, uri: '${upstream}', predicates: [Path=/strip/**], filters: [StripPrefix=2] }
    - { id: prefix, uri: '${upstream}', predicates: [Path=/prefix/**], filters: [PrefixPath=/v1, PrefixPath=/v2] }
    - id: rewrite
      uri: ${upstream}
      predicates: [Path=/rewrite/**]
      filters:
        - RewritePath=/rewrite/?(?<segment>.*), /new/$\{segment}
        - name: RewritePath
          args: { regexp: '-(\w)', replacement: _$1 }
    - id: redirect
      uri: no://op
      predicates: [Path=/redirect]
      filters:
        ['AddResponseHeader=X-Before, 1', 'RedirectTo=302, https://flights.test/a', 'AddResponseHeader=X-After, 1']
    - id: redirect-query
      uri: ${upstream}
      predicates: [Path=/redirect-query]
      filters: ['RedirectTo=MOVED_PERMANENTLY, /b?x=1, true']
    - { id: nowhere, uri: 'no://op', predicates: [Path=/nowhere], filters: [SetStatus=UNAUTHORIZED] }
    - { id: status, uri: '${upstream}', predicates: [Path=/status], filters: [SetStatus=202, SetStatus=418] }
    - id: request-headers
      uri: ${upstream}
      predicates: ['Path=/request-headers/{name}']
      filters:
        - AddRequestHeader=X-Added, one-{name}
        - SetRequestHeader=X-Set, set
        - MapRequestHeader=X-Old, X-New
        - RemoveRequestHeader=X-Old
        - AddRequestHeadersIfNotPresent=X-Kept:default,X-Filled:default
        - SetRequestHostHeader=inner.test
    - id: response-headers
      uri: ${upstream}
      predicates: ['Path=/response-headers/{name}']
      filters:
        - DedupeResponseHeader=X-First X-Other
        - DedupeResponseHeader=X-Last, RETAIN_LAST
        - DedupeResponseHeader=X-Unique, RETAIN_UNIQUE
        - AddResponseHeader=X-Added, {name}
        - AddResponseHeader=X-Kept, default, false
        - SetResponseHeader=X-Set, set
        - RemoveResponseHeader=Server
        - RewriteResponseHeader=X-Rewritten, password=[^&]+, password=***
    - id: parameters
      uri: ${upstream}
      predicates: ['Path=/parameters/{name}']
      filters:
        [RemoveRequestParameter=secret, 'RewriteRequestParameter=campaign, fall', 'AddRequestParameter=who, {name}']
    - { id: retry, uri: '${upstream}', predicates: [Path=/retry], filters: [Retry=2] }
    - id: retry-long
      uri: lb://FARES
      predicates: [Path=/retry-long]
      filters:
        - name: Retry
          args:
            retries: 3
            statuses: [CONFLICT, BAD_GATEWAY]
            series: ''
            methods: GET,POST
            exceptions: java.net.ConnectException
            backoff: { firstBackoff: 1ms, maxBackoff: 5ms, factor: 2, basedOnPreviousValue: false }
    - { id: impatient, uri: '${upstream}', predicates: [Path=/impatient], metadata: { response-timeout: 500 } }
    - { id: limited, uri: '${upstream}', predicates: [Path=/limited], filters: [CircuitBreaker=quick] }
    - id: listed
      uri: ${upstream}
      predicates: [Path=/listed]
      filters: [{ name: CircuitBreaker, args: { statusCodes: [503] } }]
    - id: falls-back
      uri: ${upstream}
      predicates: ['Path=/falls-back/{name}']
      filters:
        - name: CircuitBreaker
          args: { fallbackUri: 'forward:/spare/{name}', statusCodes: '500,NOT_FOUND' }
    - { id: spare, uri: '${upstream}', predicates: [Path=/spare/**], filters: ['AddResponseHeader=X-Spare, yes'] }
    - id: opens
      uri: ${closed}
      predicates: [Path=/opens]
      filters: [CircuitBreaker=touchy]
    - id: forwards
      uri: forward:/spare/inner
      predicates: [Path=/forwards/**]
      filters: ['AddRequestHeader=X-Outer, 1']
