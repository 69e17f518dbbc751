// Usage: node ioredis.mjs KEY MASTER_NAME SENTINEL_PORT...
// Increments the key on the master until it is killed.
import { setTimeout as sleep } from "node:timers/promises";
import Redis from "ioredis";

const [key, name, ...ports] = process.argv.slice(2);
const sentinels = ports.map((port) => ({ host: "127.0.0.1", port: Number(port) }));
const client = new Redis({ name, sentinels, failoverDetector: true });
const report = (error) => console.error(error.message);
client.on("error", report);

for (;;) {
  await client.incr(key).catch(report);
  await sleep(50);
}
