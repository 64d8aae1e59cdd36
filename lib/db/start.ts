import type { CoreLayer } from "../core/layer.ts";
import { readKeyring } from "../core/secret-key.ts";
import { createDb } from "./client.ts";
import { connect } from "./connect.ts";
import { Events } from "./events.ts";
import { Jobs, migrateJobs } from "./jobs.ts";
import { checkKeyring, followKeys } from "./key-check.ts";
import type { DatabaseLayer } from "./layer.ts";
import { migrate, pendingMigrations } from "./migrate.ts";
import { Snapshots } from "./snapshots.ts";

export async function startDatabase(core: CoreLayer): Promise<DatabaseLayer> {
  const { log, lifecycle } = core;
  // A malformed key is refused before anything starts.
  readKeyring(core);
  const { databaseUrl, pool } = await connect(core);

  // Both checks come before the first write, so a refused database stays as it was.
  const pending = await pendingMigrations(pool);
  const keyring = await checkKeyring(core, pool, readKeyring(core));
  if (pending.length > 0) core.report("Migrating the database");
  await migrate(pool);
  await migrateJobs(pool, log);

  const db = createDb(pool);
  lifecycle.onClose(() => db.$disconnect());

  const events = new Events(databaseUrl, log);
  await events.listen();
  lifecycle.onClose(() => events.close());
  await followKeys({ db, keyring, events });
  const snapshots = new Snapshots(events, log);
  lifecycle.onClose(() => snapshots.close());

  const jobs = new Jobs(databaseUrl, log);
  lifecycle.onServe(() => jobs.start());
  lifecycle.onDrain(() => jobs.stop());

  return { ...core, databaseUrl, pool, db, keyring, events, snapshots, jobs };
}
