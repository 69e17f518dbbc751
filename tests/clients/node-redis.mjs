// Usage: node node-redis.mjs KEY MASTER_NAME SENTINEL_PORT...
// Increments the key on the master until it is killed.
import { setTimeout as sleep } from "node:timers/promises";
import { createSentinel } from "redis";

const [key, name, ...ports] = process.argv.slice(2);
const sentinelRootNodes = ports.map((port) => ({ host: "127.0.0.1", port: Number(port) }));
const client = createSentinel({ name, sentinelRootNodes });
const report = (error) => console.error(error.message);
client.on("error", report);
await client.connect();

for (;;) {
  await client.incr(key).catch(report);
  await sleep(50);
}
