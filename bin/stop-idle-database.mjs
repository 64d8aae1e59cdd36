// Runs after a workbench process was killed, and stops the embedded database unless another uses it.
import { readFileSync } from "node:fs";
import pg from "pg";

const [connectionString, pidFile, lock] = process.argv.slice(2);
const client = new pg.Client({ connectionString, lock_timeout: 1500 });
client.on("error", () => process.exit());

try {
  await client.connect();
  await client.query("SELECT pg_advisory_lock($1)", [lock]);
  // The lock is kept until the server ends this connection, so nobody adopts it while it stops.
  process.kill(Number.parseInt(readFileSync(pidFile, "utf8"), 10), "SIGINT");
} catch {
  process.exit();
}
