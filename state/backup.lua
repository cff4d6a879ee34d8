#!lua flags=no-writes
-- Reads every key that matches ARGV[1]. One script, so that all are read at the same instant.
-- Returns, per key: its name, its type, its milliseconds to live or -1, and its contents.
local readers = {
  string = function(key) return {redis.call("GET", key)} end,
  hash = function(key) return redis.call("HGETALL", key) end,
  list = function(key) return redis.call("LRANGE", key, 0, -1) end,
  set = function(key) return redis.call("SMEMBERS", key) end,
  zset = function(key) return redis.call("ZRANGE", key, 0, -1, "WITHSCORES") end,
}
local entries = {}
for _, key in ipairs(redis.call("KEYS", ARGV[1])) do
  local kind = redis.call("TYPE", key).ok
  if not readers[kind] then
    return redis.error_reply("ERR a backup cannot hold the " .. kind .. " at " .. key)
  end
  entries[#entries + 1] = {key, kind, redis.call("PTTL", key), readers[kind](key)}
end
return entries
