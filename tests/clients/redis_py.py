"""Usage: python3 redis_py.py KEY MASTER_NAME SENTINEL_PORT...

Increments the key on the master until it is killed.
"""

import sys
import time

import redis

key, name, *ports = sys.argv[1:]
sentinels = redis.Sentinel(
    [("127.0.0.1", int(port)) for port in ports],
    min_other_sentinels=len(ports) - 1,
    socket_timeout=2,
)
master = sentinels.master_for(name)

while True:
    try:
        master.incr(key)
    except redis.RedisError as error:
        print(error, flush=True)
    time.sleep(0.05)
