# The order of default filters among a route's own, and a locator with expressions.
spring.cloud.gateway.server.webflux:
  default-filters:
    - AddRequestHeader=X-Order, default-1
    - AddRequestHeader=X-Order, default-2
    - AddResponseHeader=X-Order, default-3
  discovery.locator:
    enabled: true
    lower-case-service-id: true
    predicates:
      - { name: Path, args: { pattern: "'/api/' + serviceId + '/**'" } }
    filters:
      - { name: RewritePath, args: { regexp: "'/api/' + serviceId + '/(?<rest>.*)'", replacement: "'/${rest}'" } }
  routes:
    - id: ordered
      uri: ${upstream}
      predicates: [Path=/ordered]
      filters:
        - AddRequestHeader=X-Order, own-1
        - AddResponseHeader=X-Order, own-2
        - AddRequestHeader=X-Order, own-3
        - AddResponseHeader=X-Order, own-4
    - { id: refused, uri: '${closed}', predicates: [Path=/refused] }
