# How many connections to the database each instance may have open.
spring.datasource.hikari.maximum-pool-size: 2

# A short lease, so that you need not wait long for the registry.
eureka.instance:
  lease-renewal-interval-in-seconds: 1
  lease-expiration-duration-in-seconds: 4
