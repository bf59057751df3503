# How many requests may wait for the frontend at once.
zuul.eureka.flight-aggregation-frontend.semaphore.max-semaphores: 8
hystrix.command.flight-aggregation-frontend.circuitBreaker.enabled: false
