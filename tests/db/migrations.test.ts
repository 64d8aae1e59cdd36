import { expect, test } from "vitest";
import { knownMigrations } from "../../lib/db/migrate.ts";
import { currentSchema, sqlBetween } from "../../scripts/schema-sql.mjs";
import { createDatabase, newInstallation, query } from "../support/database.ts";
import { startReplica, startWorkbench } from "../support/workbench.ts";

/** Partial and expression indexes and check constraints are left out: Prisma's schema cannot hold them. */
const SHAPE = `
  SELECT concat_ws(' ', table_name, column_name, udt_name, is_nullable, column_default, datetime_precision) AS fact
  FROM information_schema.columns WHERE table_schema = 'public' AND table_name <> '_prisma_migrations'
  UNION ALL
  SELECT pg_get_indexdef(indexrelid) FROM pg_index JOIN pg_class ON pg_class.oid = indrelid
  WHERE relnamespace = 'public'::regnamespace AND relname <> '_prisma_migrations' AND indpred IS NULL AND indexprs IS NULL
  UNION ALL
  SELECT conname || ' ' || pg_get_constraintdef(oid) FROM pg_constraint
  WHERE connamespace = 'public'::regnamespace AND contype = 'f'
  ORDER BY 1`;

test("the migrations build exactly what the schema describes", async () => {
  const fromSchema = await createDatabase({ empty: true });
  await query(fromSchema, await sqlBetween([], currentSchema()));

  const migrated = await query(await createDatabase(), SHAPE);
  expect(migrated.length).toBeGreaterThan(20);
  expect(migrated).toEqual(await query(fromSchema, SHAPE));
});

test("replicas that start together on an empty database apply each migration once", async () => {
  const env = await newInstallation({ AWB_DATABASE_URL: await createDatabase({ empty: true }) });
  await Promise.all([startReplica(env), startReplica(env), startReplica(env)]);

  const applied = await query(
    env.AWB_DATABASE_URL,
    "SELECT migration_name FROM _prisma_migrations ORDER BY 1",
  );
  expect(applied.map((row) => row.migration_name)).toEqual(knownMigrations());
});

test("a database from a newer release is refused untouched", async () => {
  const url = await createDatabase();
  await query(
    url,
    "INSERT INTO _prisma_migrations (id, checksum, migration_name) VALUES ('x', '', '29990101000000_future')",
  );

  await expect(startWorkbench({ AWB_DATABASE_URL: url })).rejects.toThrow(
    /29990101000000_future.*left untouched/,
  );
  expect(await query(url, "SELECT * FROM system_secrets")).toEqual([]);
});
