# Stand-ins for the published images, for .ci/docker-lab. Each behaves as its image does, as far as Tarmac relies on it.
FROM lab/node AS node
ENV PATH=/usr/local/bin:/usr/sbin:/usr/bin npm_config_cache=/var/cache/npm npm_config_offline=true

FROM lab/servers AS servers
ENV PATH=/usr/local/bin:/opt/mongodb/bin:/opt/java/bin:/usr/sbin:/usr/bin
COPY *.sh /
RUN chmod 755 /*.sh && install -d -o postgres /var/lib/postgresql && mkdir -p /data/db

FROM servers AS postgres
ENV PGDATA=/var/lib/postgresql/18/docker
USER postgres
STOPSIGNAL SIGINT
ENTRYPOINT ["/postgres.sh"]
CMD ["postgres"]

FROM servers AS mongo
ENTRYPOINT ["/append.sh", "--bind_ip_all"]
CMD ["mongod"]

FROM servers AS zipkin
CMD exec java $JAVA_OPTS -jar /opt/zipkin-server-exec.jar

FROM servers AS redis
ENTRYPOINT ["/append.sh", "--protected-mode no"]
CMD ["redis-server"]

FROM servers AS rabbitmq
RUN echo 'loopback_users = none' >/etc/rabbitmq/rabbitmq.conf
ENV HOME=/var/lib/rabbitmq RABBITMQ_LOGS=-
USER rabbitmq
CMD ["/usr/lib/rabbitmq/bin/rabbitmq-server"]

FROM servers AS kafka
COPY --from=lab/kafka / /opt/kafka
CMD ["/kafka.sh"]

FROM servers AS python
ENV PATH=/usr/bin:/usr/sbin:/usr/local/bin PIP_NO_INDEX=1 PIP_FIND_LINKS=/var/cache/wheels PIP_BREAK_SYSTEM_PACKAGES=1
COPY --from=lab/wheels / /var/cache/wheels
CMD ["python3"]

# It has no C library, and nothing else of Debian's.
FROM scratch AS busybox
COPY --from=servers /usr/bin/busybox /bin/
RUN ["/bin/busybox", "--install", "-s", "/bin"]
CMD ["sh"]
