#!lua
-- Runs the commands only if every guard holds. The line above makes Redis refuse the whole
-- script when it is out of memory, rather than fail half-way.
-- ARGV: the number of guards; each guard's key, field and expected value; then each command's
-- length and words.
local at = 2
for _ = 1, tonumber(ARGV[1]) do
  if (redis.call("HGET", ARGV[at], ARGV[at + 1]) or "") ~= ARGV[at + 2] then
    return 0
  end
  at = at + 3
end
while at <= #ARGV do
  local length = tonumber(ARGV[at])
  redis.call(unpack(ARGV, at + 1, at + length))
  at = at + length + 1
end
return 1
