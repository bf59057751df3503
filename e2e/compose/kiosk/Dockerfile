# An image that gives the agent no help: no C library, a user with no name, and options that would stop any Node.
FROM busybox:1.37.0
RUN mkdir /www && echo open >/www/index.html
ENV NODE_OPTIONS=--require=/nowhere.js
USER 2345
CMD ["sh", "-c", "env | sort; exec httpd -f -p 127.0.0.1:$PORT -h /www"]
