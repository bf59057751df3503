shared: from application
greeting: Hello from ${spring.application.name:nobody}
tags: [a, b, c]
server:
  port: 7000
