spring.profiles.group.all: dev,extra
own: 1
