#!lua flags=allow-oom
-- ARGV: the lease's key, who wants it, and for how many milliseconds; 0 gives it up.
local key, holder, milliseconds = unpack(ARGV)
if (redis.call("GET", key) or holder) ~= holder then
  return 0
end
redis.call("SET", key, holder)
redis.call("PEXPIRE", key, milliseconds)
return 1
