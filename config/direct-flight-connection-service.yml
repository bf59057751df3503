# Flights are kept in the embedded store, which serves one instance, until a MongoDB is named here:
#
# spring:
#   data:
#     mongodb:
#       uri: mongodb://127.0.0.1:27017/flights

info:
  app:
    description: The timetable, as a HAL collection in MongoDB or the embedded store
