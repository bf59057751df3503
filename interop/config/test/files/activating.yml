spring.profiles.active: dev
own: 1
