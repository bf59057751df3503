# A lone server. Everything else is as Spring ships it.
eureka:
  client:
    register-with-eureka: false
    fetch-registry: false
