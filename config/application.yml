# Settings for every app. A file named after one app, such as gateway.yml, outranks this one.
spring:
  cloud:
    config:
      # Arguments and environment variables outrank these files. That is how `tarmac up` hands out ports.
      override-system-properties: false
  sleuth:
    sampler:
      probability: 1.0

# Eureka's defaults are 30 and 90 seconds, which is longer than a room of people will wait.
eureka:
  instance:
    lease-renewal-interval-in-seconds: 2
    lease-expiration-duration-in-seconds: 10
  client:
    registry-fetch-interval-seconds: 2

# Lets your own services take injected faults. `tarmac up` and Compose switch them on for the apps that they start.
tarmac:
  faults:
    enabled: true

info:
  app:
    name: ${spring.application.name}
    platform: Tarmac

logging:
  level:
    root: INFO
