"""Warm starts, kept in Redis under a cap. The oldest go first. Losing any of them costs time only."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from django.conf import settings
from redis import RedisError

from tai256c_site.jobs.broker import client
from tai256c_site.jobs.models import Job

STATES, AGES, SIZE = KEYS = ("tai256c:warm:states", "tai256c:warm:ages", "tai256c:warm:size")

# Arguments: the cap, then pairs of a name and its bytes. Empty bytes remove the name.
_change = client.register_script("""
local function drop(name)
    redis.call('DECRBY', KEYS[3], redis.call('HSTRLEN', KEYS[1], name))
    redis.call('HDEL', KEYS[1], name)
    redis.call('ZREM', KEYS[2], name)
end
local now = redis.call('TIME')
for i = 2, #ARGV, 2 do
    drop(ARGV[i])
    if #ARGV[i + 1] > 0 then
        redis.call('HSET', KEYS[1], ARGV[i], ARGV[i + 1])
        redis.call('ZADD', KEYS[2], now[1] + now[2] / 1e6, ARGV[i])
        redis.call('INCRBY', KEYS[3], #ARGV[i + 1])
    end
end
while tonumber(redis.call('GET', KEYS[3]) or 0) > tonumber(ARGV[1]) do
    local oldest = redis.call('ZRANGE', KEYS[2], 0, 0)[1]
    if oldest then drop(oldest) else redis.call('DEL', KEYS[1], KEYS[3]) end
end
""")


def _name(job: Job, path: str) -> str:
    # Redis may outlive a database, and with it a job's id.
    return f"{job.pk}:{job.created.timestamp()}:{path}"


def fetch(job: Job, paths: Iterable[str]) -> dict[str, bytes]:
    wanted = list(paths)
    try:
        states: Any = client.hmget(STATES, [_name(job, path) for path in wanted]) if wanted else []
    except RedisError:
        return {}
    return {path: state for path, state in zip(wanted, states, strict=True) if state}


def keep(job: Job, states: Mapping[str, bytes], spent: Iterable[str] = ()) -> None:
    """Add the given states, and drop those that no open node needs any more."""
    changes = dict.fromkeys(spent, b"") | dict(states)
    pairs = [part for path, state in changes.items() for part in (_name(job, path), state)]
    with suppress(RedisError):
        _change(KEYS, [settings.WARM_CACHE_BYTES, *pairs])  # type: ignore[list-item]


def size() -> int:
    return int(client.get(SIZE) or 0)  # type: ignore[arg-type]
