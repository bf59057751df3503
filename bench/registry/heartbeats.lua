-- Makes wrk send the heartbeat of each instance in turn, as Spring's client words it, or as a peer does.
local requests = {}
local turn = 0

function init(args)
  local count, apps = tonumber(args[1]), tonumber(args[2])
  local headers = { ["Accept"] = "application/json", ["Content-Length"] = "0" }
  if args[3] == "peer" then headers["X-Netflix-Discovery-Replication"] = "true" end
  for index = 0, count - 1 do
    local path = string.format("/eureka/apps/APP-%d/host-%d:app:7100?status=UP&lastDirtyTimestamp=1000", index % apps, index)
    requests[index + 1] = wrk.format("PUT", path, headers)
  end
end

function request()
  turn = turn % #requests + 1
  return requests[turn]
end
