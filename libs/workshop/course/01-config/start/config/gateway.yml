# For the gateway alone. Somebody tried something here last spring.
info.notice: All flights are on time
