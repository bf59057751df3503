# Settings for every app. A file named after one app, such as gateway.yml, outranks this one.
spring:
  cloud:
    config:
      # Arguments and environment variables outrank these files. That is how `tarmac up` hands out ports.
      override-system-properties: false
  sleuth:
    sampler:
      probability: 1.0

info:
  app:
    name: ${spring.application.name}
    platform: Tarmac

logging:
  level:
    root: INFO
