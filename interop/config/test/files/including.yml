spring.profiles.include: dev
own: 1
