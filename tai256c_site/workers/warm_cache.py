"""Warm starts, kept in Redis under a cap. Losing any of them costs time only.

When the cache is full, a job's new entries are refused and its old ones kept, since breadth-first search
needs the oldest next. A job may, however, evict entries of another job that holds more than it does.
"""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from django.conf import settings
from django.db import transaction
from redis import RedisError

from tai256c_site.jobs.models import Job
from tai256c_site.jobs.running.broker import client

SIZES = "tai256c:warm"  # the bytes that each job's hash of states holds

# Keys: SIZES and the job's hash. Arguments: the cap, then each path and its bytes (empty to remove it).
_change = client.register_script("""
local function held(job) return tonumber(redis.call('ZSCORE', KEYS[1], job) or 0) end
local total, sizes = 0, redis.call('ZRANGE', KEYS[1], 0, -1, 'WITHSCORES')
for i = 2, #sizes, 2 do total = total + sizes[i] end
local function count(job, bytes)
    total = total + bytes
    redis.call('ZINCRBY', KEYS[1], bytes, job)
end
local function drop(job, path)
    count(job, path and -redis.call('HSTRLEN', job, path) or -held(job))
    if path then redis.call('HDEL', job, path) end
end
for i = 2, #ARGV, 2 do
    local size, cap = #ARGV[i + 1], tonumber(ARGV[1])
    drop(KEYS[2], ARGV[i])
    while size > 0 and total + size > cap do
        local largest = redis.call('ZRANGE', KEYS[1], -1, -1)[1]
        if held(largest) <= held(KEYS[2]) + size then break end
        drop(largest, redis.call('HRANDFIELD', largest))
    end
    if size > 0 and total + size <= cap then
        redis.call('HSET', KEYS[2], ARGV[i], ARGV[i + 1])
        count(KEYS[2], size)
    end
end
redis.call('ZREMRANGEBYSCORE', KEYS[1], '-inf', 0)
""")


def key(job: Job) -> str:
    # Redis may outlive a database, and with it a job's id.
    return f"{SIZES}:{job.pk}:{job.created.timestamp()}"


def fetch(job: Job, paths: Iterable[str]) -> dict[str, bytes]:
    wanted = list(paths)
    try:
        states: Any = client.hmget(key(job), wanted) if wanted else []
    except RedisError:
        return {}
    return {path: state for path, state in zip(wanted, states, strict=True) if state}


def keep(job: Job, states: Mapping[str, bytes], spent: Iterable[str] = ()) -> None:
    """Add the given states, and drop those that no open node needs any more."""
    changes = dict.fromkeys(spent, b"") | dict(states)
    arguments: list[Any] = [settings.WARM_CACHE_BYTES, *(part for pair in changes.items() for part in pair)]
    with suppress(RedisError):
        _change([SIZES, key(job)], arguments)


def forget_ended(job: Job, **_: Any) -> None:
    if job.state != Job.State.PAUSED:
        transaction.on_commit(partial(forget, key(job)))


def forget(job_key: str) -> None:
    with suppress(RedisError), client.pipeline() as both:
        both.unlink(job_key)
        both.zrem(SIZES, job_key)
        both.execute()


def size() -> int:
    sizes: Any = client.zrange(SIZES, 0, -1, withscores=True)
    return int(sum(held for _, held in sizes))
