import { randomBytes } from "node:crypto";
import pg from "pg";
import { onCleanup, scratchDir } from "./cleanup.ts";

export const TEMPLATE_DATABASE = "awb_test_template";

export function withDatabaseName(serverUrl: string, name: string) {
  const url = new URL(serverUrl);
  url.pathname = `/${name}`;
  return url.href;
}

export async function query(connectionString: string, sql: string, values?: unknown[]) {
  const client = new pg.Client({ connectionString });
  await client.connect();
  try {
    return (await client.query(sql, values)).rows;
  } finally {
    await client.end();
  }
}

/** A new database on the run's PostgreSQL server. */
export async function createDatabase({ empty = false } = {}) {
  const serverUrl = process.env.AWB_TEST_SERVER_URL!;
  const name = `test_${randomBytes(6).toString("hex")}`;
  await query(serverUrl, `CREATE DATABASE ${name} TEMPLATE ${empty ? "template0" : TEMPLATE_DATABASE}`);
  onCleanup(() => query(serverUrl, `DROP DATABASE ${name} WITH (FORCE)`));
  return withDatabaseName(serverUrl, name);
}

export const newSecretKey = () => randomBytes(32).toString("base64");

/** The settings of a new, isolated installation. Give the same ones to a replica or a restart. */
export async function newInstallation(extra: Record<string, string | undefined> = {}) {
  return {
    PATH: process.env.PATH,
    AWB_DATABASE_URL: extra.AWB_DATABASE_URL ?? (await createDatabase()),
    AWB_SECRET_KEY: newSecretKey(),
    AWB_DATA_DIR: scratchDir(),
    AWB_LOG_LEVEL: process.env.AWB_LOG_LEVEL ?? "silent",
    ...extra,
  };
}
