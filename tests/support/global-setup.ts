import pg from "pg";
import { createCore } from "../../lib/core/layer.ts";
import { createPool } from "../../lib/db/client.ts";
import { connect } from "../../lib/db/connect.ts";
import { migrateJobs } from "../../lib/db/jobs.ts";
import { migrate } from "../../lib/db/migrate.ts";
import { cleanUp, scratchDir } from "./cleanup.ts";
import { TEMPLATE_DATABASE, withDatabaseName } from "./database.ts";

/** One PostgreSQL server for the whole run, with a migrated database that tests copy. */
export default async function startTestServer() {
  const env = { AWB_DATA_DIR: scratchDir() };
  const first = createCore({ env });
  const { pool } = await connect(first);
  await pool.query("ALTER SYSTEM SET fsync = off");
  await pool.query("ALTER SYSTEM SET max_connections = 400");
  await pool.query(`CREATE DATABASE ${pg.escapeIdentifier(TEMPLATE_DATABASE)}`);
  await first.lifecycle.close();

  const core = createCore({ env });
  const { databaseUrl } = await connect(core);
  const template = createPool(withDatabaseName(databaseUrl, TEMPLATE_DATABASE), 2);
  await migrate(template);
  await migrateJobs(template, core.log);
  await template.end();
  process.env.AWB_TEST_SERVER_URL = databaseUrl;

  return async () => {
    await core.lifecycle.close();
    await cleanUp();
  };
}
