# Nothing here is special to Tarmac. The booking fee comes from the config server.
server:
  address: 127.0.0.1
  port: 8090

spring:
  application:
    name: booking-service
  config:
    import: 'configserver:'
  cloud:
    bus:
      enabled: false

eureka:
  instance:
    # Spring would advertise the machine's name, and this service listens on loopback only.
    hostname: 127.0.0.1

management:
  tracing:
    sampling:
      probability: 1.0
  health:
    rabbit:
      enabled: ${spring.cloud.bus.enabled}

---
# Spring's bus needs a broker, so it is on only with --spring.profiles.active=bus.
spring:
  config:
    activate:
      on-profile: bus
  cloud:
    bus:
      enabled: true
