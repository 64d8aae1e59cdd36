import { beforeAll, expect, test } from "vitest";
import { z } from "zod";
import { defineEvent } from "../../lib/audit/event.ts";
import { OPERATOR } from "../../lib/models/actor.ts";
import { query } from "../support/database.ts";
import { auditRecords, startReplica, startWorkbench, type TestWorkbench } from "../support/workbench.ts";

const noted = defineEvent("test.noted", z.object({ name: z.string() }));

let first: TestWorkbench;
let second: TestWorkbench;
beforeAll(async () => {
  first = await startWorkbench();
  second = await startReplica(first.env);
});

const watchSetting = (workbench: TestWorkbench, name: string) =>
  workbench.snapshots.watch(
    name,
    async () => (await workbench.db.setting.findUnique({ where: { name } }))?.value ?? null,
  );

const writeSetting = (name: string, fail = false) =>
  first.change(OPERATOR, async (change) => {
    await change.tx.setting.create({ data: { name, value: 1 } });
    change.record(noted({ name }));
    change.notify(name);
    if (fail) throw new Error("refused");
  });

test("a change is seen at once by its own process, and soon by another", async () => {
  const [here, there] = [await watchSetting(first, "seen"), await watchSetting(second, "seen")];
  await writeSetting("seen");
  expect(here.current).toBe(1);
  await expect.poll(() => there.current).toBe(1);
});

test("a failed change leaves neither data nor a record", async () => {
  await expect(writeSetting("undone", true)).rejects.toThrow("refused");
  expect(await first.db.setting.count({ where: { name: "undone" } })).toBe(0);
  expect((await auditRecords(first, "test.noted")).map(({ details }) => details.name)).not.toContain(
    "undone",
  );
});

test("a change whose record cannot be written does not happen", async () => {
  await first.pool.query(
    "ALTER TABLE audit_records ADD CONSTRAINT blocked CHECK (details NOT LIKE '%unrecorded%')",
  );
  await expect(writeSetting("unrecorded")).rejects.toThrow();
  expect(await first.db.setting.count({ where: { name: "unrecorded" } })).toBe(0);
});

test("a change made while notices were lost is loaded on reconnecting", async () => {
  const snapshot = await watchSetting(second, "missed");
  await first.db.setting.create({ data: { name: "missed", value: 2 } });
  await query(
    first.databaseUrl,
    "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = current_database() AND application_name LIKE 'awb keys%'",
  );
  await expect.poll(() => snapshot.current).toBe(2);
  await expect.poll(() => first.snapshots.upToDate && second.snapshots.upToDate).toBe(true);
});

test("a snapshot that fails to load counts as out of date until it loads", async () => {
  let broken = false;
  await first.snapshots.watch("fragile", async () => (broken ? Promise.reject(new Error("unreadable")) : {}));
  broken = true;
  await first.change(OPERATOR, async (change) => change.notify("fragile"));
  expect(first.snapshots.upToDate).toBe(false);
  broken = false;
  await expect.poll(() => first.snapshots.upToDate).toBe(true);
});
