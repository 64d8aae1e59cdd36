import { createCore } from "../../lib/core/layer.ts";
import { createPool } from "../../lib/db/client.ts";
import { connect } from "../../lib/db/connect.ts";
import { migrateJobs } from "../../lib/db/jobs.ts";
import { migrate } from "../../lib/db/migrate.ts";
import { cleanUp, onCleanup, scratchDir } from "./cleanup.ts";
import { query, TEMPLATE_DATABASE, withDatabaseName } from "./database.ts";

/** One PostgreSQL server for the whole run, with a migrated database that tests copy. */
export default async function prepareTestServer() {
  process.env.AWB_TEST_SERVER_URL ??= await startEmbeddedServer();
  const serverUrl = process.env.AWB_TEST_SERVER_URL;
  await query(serverUrl, `CREATE DATABASE ${TEMPLATE_DATABASE}`);
  onCleanup(() => query(serverUrl, `DROP DATABASE ${TEMPLATE_DATABASE}`));

  const template = createPool(withDatabaseName(serverUrl, TEMPLATE_DATABASE), 2);
  await migrate(template);
  await migrateJobs(template, createCore({ env: {} }).log);
  await template.end();
  return cleanUp;
}

async function startEmbeddedServer() {
  const env = { AWB_DATA_DIR: scratchDir() };
  const first = createCore({ env });
  const { pool } = await connect(first);
  await pool.query("ALTER SYSTEM SET fsync = off");
  await pool.query("ALTER SYSTEM SET max_connections = 400");
  await first.lifecycle.close();

  const restarted = createCore({ env });
  onCleanup(() => restarted.lifecycle.close());
  return (await connect(restarted)).databaseUrl;
}
