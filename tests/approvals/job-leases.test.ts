import { expect, test } from "vitest";
import { openServices } from "../../lib/workbench.ts";
import { gate } from "../support/calls.ts";
import { onCleanup } from "../support/cleanup.ts";
import { newInstallation } from "../support/database.ts";

test("a job whose replica died is run again once its lease lapses, and one that still runs is not", async () => {
  const wb = await openServices({ env: await newInstallation() });
  const { open, opened } = gate();
  onCleanup(() => wb.lifecycle.drain().then(() => wb.lifecycle.close()));
  onCleanup(open);
  const ran: string[] = [];
  wb.jobs.handle<{ name: string }>("note", async ({ name }) => {
    ran.push(name);
    if (name === "slow") await opened;
  });
  const lock = (name: string, secondsAgo: number) =>
    wb.pool.query(
      `UPDATE graphile_worker._private_jobs SET locked_by = coalesce(locked_by, 'another replica'),
         locked_at = now() - make_interval(secs => $2) WHERE key = $1`,
      [name, secondsAgo],
    );
  for (const name of ["slow", "lost", "elsewhere"])
    await wb.jobs.enqueue(wb.db, "note", { name }, { key: name });
  await lock("lost", 31);
  await lock("elsewhere", -600);
  await wb.lifecycle.serve();
  await expect.poll(() => ran).toContain("slow");
  await lock("slow", 31);

  await wb.jobs.renewLeases();
  await expect.poll(() => ran).toEqual(["slow", "lost"]);
  const held =
    "SELECT key FROM graphile_worker.jobs WHERE key <> 'lost' AND locked_at > now() - interval '30 s'";
  expect((await wb.pool.query(`${held} ORDER BY key`)).rows).toEqual([{ key: "elsewhere" }, { key: "slow" }]);
});
