# For every service.
info:
  notice: All flights are on time
