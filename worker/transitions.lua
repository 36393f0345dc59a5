-- Every change to a job. The store runs one call at a time, so each is atomic, and each checks the state it starts from.
--
--   1. A job is in `jobs:TENANT` and in `jobs:TENANT:STATE` for its state and no other, scored by its sequence number.
--   2. A queued job is in one `waiting:LANE`. The call that put it there also pushed Celery's message for it.
--   3. A running job is in `leases`. Only the attempt whose number is the record's `attempts` may write to it.
--   4. A finished job is in `expiry`, and changes no more.
--   5. A bundle that no record owns yet has a time to live, so that an interrupted write leaves nothing behind.
--
-- ARGV is the operation, its arguments as JSON, then the chunks of a bundle if it takes one. Times are milliseconds.

local given = cjson.decode(ARGV[2])
local call = redis.call
local clock = call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)

-- Celery's priorities, most urgent first. A job that has had its turn once does not go to the back.
local LANES = {again = 0, high = 3, normal = 6, low = 9}
local MOST_EVENTS, MOST_LOG_LINES, MOST_LOST_MESSAGES, BATCH = 5000, 10000, 20, 200
-- A worker claims a job within this time of taking its message, or the message counts as lost.
local CLAIM_TIME = 5000
-- After a silence this long the store itself was away, and running jobs get a moment to renew their leases.
local OUTAGE, GRACE = 5000, 3000

local function key(...)
  return 'halfspace:' .. table.concat({...}, ':')
end

local function whole(number)
  return string.format('%.0f', number)
end

local function load(id)
  local fields = {'tenant', 'state', 'sequence', 'attempts', 'lane', 'cancelling', 'created_at', 'message', 'hard_limit'}
  local values = call('HMGET', key('job', id), unpack(fields))
  if not values[1] then return nil end
  local job = {id = id, key = key('job', id)}
  for position, field in ipairs(fields) do job[field] = values[position] end
  return job
end

local function owned()
  local job = load(given.id)
  return job and job.tenant == given.tenant and job or nil
end

local function current()
  local job = load(given.id)
  return job and job.state == 'running' and tonumber(job.attempts) == given.attempt and job or nil
end

local function count(...)
  call('HINCRBY', key('metrics'), table.concat({...}, '|'), 1)
end

local function observe(name, label, seconds)
  local bucket = '+Inf'
  for _, bound in ipairs(given.buckets) do
    if seconds <= tonumber(bound) then bucket = bound break end
  end
  count(name, label, bucket)
  call('HINCRBYFLOAT', key('metrics'), name .. '|' .. label .. '|sum', string.format('%.6f', seconds))
end

local function emit(job, kind, data)
  call('XADD', key('events', job.id), 'MAXLEN', '~', MOST_EVENTS, '*', kind, data)
  local under_way = job.state == 'queued' or job.state == 'running'
  call('PUBLISH', key('changes'), (under_way and 'event ' or 'end ') .. job.id)
end

local function write_log(job, lines)
  for _, line in ipairs(lines) do call('RPUSH', key('log', job.id), line) end
  if #lines > 0 then call('LTRIM', key('log', job.id), -MOST_LOG_LINES, -1) end
end

local function leave_state(job)
  call('ZREM', key('jobs', job.tenant, job.state), job.id)
  if job.state == 'queued' then call('ZREM', key('waiting', job.lane), job.id) end
  if job.state == 'running' then call('ZREM', key('leases'), job.id) end
end

local function enter_state(job, state)
  if job.state then leave_state(job) end
  job.state = state
  call('HSET', job.key, 'state', state)
  call('ZADD', key('jobs', job.tenant, state), job.sequence, job.id)
  local status, objective, error = unpack(call('HMGET', job.key, 'status', 'objective', 'error'))
  -- Written out, because cjson would round the objective.
  emit(job, 'state', string.format('{"state":"%s","attempts":%s,"status":%s,"objective":%s,"error":%s}', state,
    job.attempts, cjson.encode(status or cjson.null), objective or 'null', cjson.encode(error or cjson.null)))
end

local function queue_key(lane)
  return lane == 'again' and key('queue') or key('queue.' .. LANES[lane])
end

-- Version 2 of Celery's message protocol, in the envelope of its Redis transport.
local function send(job, lane)
  local message = job.id .. '.' .. call('HINCRBY', job.key, 'messages', 1)
  job.lane = lane
  call('HSET', job.key, 'lane', lane)
  call('ZADD', key('waiting', lane), whole(now), job.id)
  call('LPUSH', queue_key(lane), cjson.encode({
    body = '[["' .. job.id .. '"], {}, {}]',
    ['content-type'] = 'application/json',
    ['content-encoding'] = 'utf-8',
    headers = {task = 'halfspace.solve', id = message, sent = now, timelimit = {tonumber(job.hard_limit), cjson.null}},
    properties = {
      delivery_tag = message, priority = LANES[lane], delivery_info = {exchange = '', routing_key = key('queue')},
    },
  }))
end

local function conclude(job, state, error)
  local expiry = whole(now + given.retention)
  call('HSET', job.key, 'finished_at', whole(now), 'expires_at', expiry)
  if error then
    call('HSET', job.key, 'error', error)
    write_log(job, {error})
  end
  call('ZADD', key('expiry'), expiry, job.id)
  call('UNLINK', key('point', job.id))
  enter_state(job, state)
  count('finished', state, call('HGET', job.key, 'status') or 'none')
end

local function requeue(job, cause)
  if job.cancelling then return conclude(job, 'cancelled') end
  call('HDEL', job.key, 'progress')
  enter_state(job, 'queued')
  send(job, 'again')
  count('retries', cause)
end

local function lose(job, reason)
  local losses = call('HINCRBY', job.key, 'losses', 1)
  write_log(job, {'Attempt ' .. job.attempts .. ' was lost: ' .. reason .. '.'})
  if losses >= given.max_attempts and not job.cancelling then
    conclude(job, 'failed', 'The job was given up after ' .. losses .. ' attempts. In the last, ' .. reason .. '.')
  else
    requeue(job, 'lost_attempt')
  end
end

local function remove(job)
  local idempotency = call('HGET', job.key, 'idempotency')
  if idempotency then call('DEL', idempotency) end
  leave_state(job)
  call('ZREM', key('jobs', job.tenant), job.id)
  call('ZREM', key('expiry'), job.id)
  call('UNLINK', key('point', job.id))
  call('UNLINK', job.key, key('problem', job.id), key('solution', job.id), key('events', job.id), key('log', job.id))
  call('PUBLISH', key('changes'), 'end ' .. job.id)
end

-- Joins the chunks of this call to those staged before it. False if some of those have gone.
local function complete(bundle)
  if call('HLEN', bundle) < given.staged then return false end
  for position = 3, #ARGV do call('HSET', bundle, given.staged + position - 3, ARGV[position]) end
  call('PERSIST', bundle)
  return true
end

local function queued()
  local total = 0
  for lane in pairs(LANES) do total = total + call('ZCARD', key('waiting', lane)) end
  return total
end

local operations = {}

function operations.get()
  return owned() and call('HGETALL', key('job', given.id)) or false
end

function operations.list()
  local index = given.state and key('jobs', given.tenant, given.state) or key('jobs', given.tenant)
  local found = call('ZRANGE', index, given.before, '-inf', 'BYSCORE', 'REV', 'LIMIT', 0, given.size + 1, 'WITHSCORES')
  local records = {}
  for position = 1, math.min(#found / 2, given.size) do
    records[position] = call('HGETALL', key('job', found[2 * position - 1]))
  end
  return {records, #found / 2 > given.size and found[2 * given.size] or false}
end

-- One reading, so that a finished state means that no event is still to come.
function operations.events()
  local job = owned()
  return job and {job.state, call('XRANGE', key('events', job.id), given.after, '+')} or false
end

function operations.statistics()
  local workers = call('ZCOUNT', key('workers'), whole(now), '+inf')
  return {queued(), call('ZCARD', key('leases')), workers, call('HGETALL', key('metrics'))}
end

function operations.replay()
  local id, fingerprint = unpack(call('HMGET', key('idempotency', given.tenant, given.key), 'id', 'fingerprint'))
  if not id then return false end
  if fingerprint ~= given.fingerprint then return {'key_reused'} end
  return {'replayed', call('HGETALL', key('job', id))}
end

function operations.submit()
  local job = {id = given.id, key = key('job', given.id), tenant = given.tenant, attempts = 0}
  -- The same call may come twice, when its reply was lost.
  if call('EXISTS', job.key) == 1 then return {'created', call('HGETALL', job.key)} end
  local earlier = given.key and operations.replay()
  if earlier then return earlier end
  if queued() >= given.max_queued then return {'queue_full'} end
  local unfinished = call('ZCARD', key('jobs', job.tenant, 'queued')) + call('ZCARD', key('jobs', job.tenant, 'running'))
  if given.max_unfinished and unfinished >= given.max_unfinished then return {'tenant_full'} end
  if not complete(key('problem', job.id)) then return {'incomplete'} end

  job.sequence, job.hard_limit = whole(call('INCR', key('sequence', job.tenant))), whole(given.hard_limit)
  call('HSET', job.key, 'version', given.version, 'id', job.id, 'tenant', job.tenant, 'request', given.request,
    'sequence', job.sequence, 'attempts', 0, 'created_at', whole(now), 'hard_limit', job.hard_limit)
  if given.key then
    local idempotency = key('idempotency', job.tenant, given.key)
    call('HSET', idempotency, 'id', job.id, 'fingerprint', given.fingerprint)
    call('HSET', job.key, 'idempotency', idempotency)
  end
  call('ZADD', key('jobs', job.tenant), job.sequence, job.id)
  enter_state(job, 'queued')
  send(job, given.priority)
  count('submitted')
  return {'created', call('HGETALL', job.key)}
end

function operations.discard()
  if call('PTTL', given.bundle) >= 0 then call('UNLINK', given.bundle) end
end

function operations.claim()
  local job = load(given.id)
  if not job or job.state ~= 'queued' then return false end
  job.attempts = call('HINCRBY', job.key, 'attempts', 1)
  call('HSET', job.key, 'message', given.message)
  if call('HSETNX', job.key, 'started_at', whole(now)) == 1 then
    observe('wait', '', math.max(now - job.created_at, 0) / 1000)
  end
  enter_state(job, 'running')
  call('ZADD', key('leases'), whole(now + given.lease), job.id)
  return {call('HGETALL', job.key), call('HGET', key('problem', job.id), 0)}
end

local function report(job)
  write_log(job, given.log)
  if given.progress then call('HSET', job.key, 'progress', given.progress) end
  for _, progress in ipairs(given.events) do emit(job, 'progress', progress) end
end

function operations.renew()
  local job = current()
  if not job then return 'stale' end
  call('ZADD', key('leases'), whole(now + given.lease), job.id)
  report(job)
  return job.cancelling and 'cancel' or 'continue'
end

-- The worker's word that a silent attempt is still computing. One that was asked to stop gets no such grace.
function operations.vouch()
  local job = load(given.id)
  if job and job.state == 'running' and job.message == given.message and not job.cancelling then
    call('ZADD', key('leases'), whole(now + given.lease), job.id)
  end
end

function operations.keep_point()
  local staging = key('point', given.id, given.attempt)
  if current() and complete(staging) then call('RENAME', staging, key('point', given.id)) end
end

function operations.finish()
  local job, staging = current(), key('solution', given.id, given.attempt)
  if not job then
    call('UNLINK', staging)
    return 'stale'
  end
  if given.status then
    if not complete(staging) then return 'incomplete' end
    call('RENAME', staging, key('solution', job.id))
    call('HSET', job.key, 'status', given.status)
    if given.objective then call('HSET', job.key, 'objective', given.objective) end
    observe('solve', given.algorithm, given.seconds)
  end
  report(job)
  conclude(job, given.state, given.error)
  return 'finished'
end

function operations.hand_back()
  local job = current()
  if not job then return false end
  write_log(job, {'Attempt ' .. job.attempts .. ' was handed back: its worker is shutting down.'})
  requeue(job, 'handed_back')
  return true
end

function operations.crashed()
  local job = load(given.id)
  if not job or job.state ~= 'running' or job.message ~= given.message then return false end
  lose(job, given.reason)
  return job.state
end

function operations.cancel()
  local job = owned()
  if not job then return false end
  if job.state == 'queued' then conclude(job, 'cancelled') end
  if job.state == 'running' then call('HSET', job.key, 'cancelling', 1) end
  return call('HGETALL', job.key)
end

function operations.delete()
  local job = owned()
  if job then remove(job) end
  return job ~= nil
end

function operations.announce()
  call('ZADD', key('workers'), whole(now + given.lifetime), given.worker)
  call('ZREMRANGEBYSCORE', key('workers'), '-inf', whole(now))
end

-- The jobs of a sorted set whose time lies before `time`. An entry whose record has vanished is dropped.
local function due(set, time)
  local jobs = {}
  for _, id in ipairs(call('ZRANGE', set, '-inf', '(' .. whole(time), 'BYSCORE', 'LIMIT', 0, BATCH)) do
    local job = load(id)
    if job then jobs[#jobs + 1] = job else call('ZREM', set, id) end
  end
  return jobs
end

-- Returns the recovered jobs, each as its id and new state, and whether more jobs may be due to expire.
function operations.sweep()
  local recovered = {}
  local last, resumed = unpack(call('HMGET', key('sweep'), 'last', 'resumed'))
  if not last or now - last > OUTAGE or now < tonumber(resumed) then resumed = whole(now) end
  call('HSET', key('sweep'), 'last', whole(now), 'resumed', resumed)
  if now - resumed >= GRACE then
    for _, job in ipairs(due(key('leases'), now)) do
      lose(job, 'its worker stopped answering')
      recovered[#recovered + 1] = {job.id, job.state}
    end
  end
  -- A lane is first in, first out: a job that has waited longer than the lane's oldest message has none.
  for lane in pairs(LANES) do
    local oldest = call('LINDEX', queue_key(lane), -1)
    local sent = oldest and cjson.decode(oldest).headers.sent or now
    for _, job in ipairs(due(key('waiting', lane), math.min(sent, now - CLAIM_TIME))) do
      if call('HINCRBY', job.key, 'lost_messages', 1) > MOST_LOST_MESSAGES then
        conclude(job, 'failed', 'The job was given up: workers took it from the queue again and again without starting it.')
      else
        call('ZREM', key('waiting', lane), job.id)
        send(job, 'again')
        count('retries', 'lost_message')
      end
      recovered[#recovered + 1] = {job.id, job.state}
    end
  end
  local expired = due(key('expiry'), now)
  for _, job in ipairs(expired) do remove(job) end
  return {recovered, #expired == BATCH}
end

return operations[ARGV[1]]()
