# In the shape of Spring PetClinic's gateway file, whose last filter names its arguments in the short form.
spring:
  cloud:
    gateway:
      server:
        webflux:
          default-filters:
            - name: CircuitBreaker
              args:
                name: everyRoute
                fallbackUri: forward:/fallback
            - name: Retry
              args:
                retries: 1
                statuses: SERVICE_UNAVAILABLE
                methods: POST
          routes:
            - id: fares
              uri: lb://FARES
              predicates:
                - Path=/api/fare/**
              filters:
                - StripPrefix=2
            - id: crews
              uri: lb://FARES
              predicates:
                - Path=/api/crew/**
              filters:
                - StripPrefix=2
            - id: lounges
              uri: lb://nobody
              predicates:
                - Path=/api/lounge/**
              filters:
                - StripPrefix=2
            - id: advice
              uri: lb://FARES
              predicates:
                - Path=/api/advice/**
              filters:
                - StripPrefix=2
                - CircuitBreaker=name=adviceBreaker,fallbackUri=/fallback
