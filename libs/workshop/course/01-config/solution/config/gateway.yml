# For the gateway alone. Somebody tried something here last spring.
