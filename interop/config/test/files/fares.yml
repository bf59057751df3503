shared: from fares
server:
  port: 7100
tags: [only]
url: http://localhost:${server.port}/${missing:${shared}}
unknown: ${not.there}
escaped: \${server.port}
city: Zürich 東京
secret: '{cipher}000102030405060708090a0b0c0d0e0fbd1b45d5f7a32d93a80e6f88d88e9c32'
undecryptable: '{cipher}abcdef'
routes:
  - id: one
    methods: [GET, POST]
  - id: two
    weight: 0.5
---
spring.config.activate.on-profile: dev
shared: from the dev document
---
spring:
  config:
    activate:
      on-profile: '(cloud | edge) & !dev'
shared: from the cloud document
