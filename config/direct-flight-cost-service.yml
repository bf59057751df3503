# The sandbox's PostgreSQL, where `tarmac up` and Compose both offer it. An instance that you start by hand joins it.
spring:
  datasource:
    url: jdbc:postgresql://127.0.0.1:9432/tarmac
    username: tarmac
    password: tarmac

info:
  app:
    description: Fares, as a HAL collection in PostgreSQL
