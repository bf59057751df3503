a: 1
---
spring.profiles: dev
a: 2
