import { beforeAll, expect, test } from "vitest";
import { readPreview } from "../../lib/approvals/content.ts";
import { listApprovals } from "../../lib/approvals/list.ts";
import { addPlugin, HELD } from "../support/catalog.ts";
import { addPerson, type Person } from "../support/people.ts";
import { startUpstream } from "../support/upstreams.ts";
import { rest, startWorkbench, type TestWorkbench } from "../support/workbench.ts";

let workbench: TestWorkbench;
beforeAll(async () => {
  workbench = await startWorkbench();
  await addPlugin(workbench, {
    plugin_id: "work",
    plugin_type: (await startUpstream()).pluginType,
    default_governance: HELD,
  });
});

const hold = ({ agent: caller }: Person, args: object) =>
  workbench.gateway.call({ caller, tool: { id: "work-echo" }, arguments: args, waitSeconds: 0 });

test("the preview that lists and notifications show is masked, and the request's own arguments are not", async () => {
  const member = await addPerson(workbench, "member");
  await hold(member, { user: "visible", password: "hunter2" });

  const { items } = await listApprovals(workbench, member.caller, {});
  expect(readPreview(workbench, items[0]!)).toBe('user: "visible", password: "[masked]"');
  expect((await rest(workbench, member.apiKey, "GET", "/approvals")).body.items[0].arguments.password).toBe(
    "hunter2",
  );
});

test("a page of very large requests ends early, and its cursor leads to the rest", async () => {
  const member = await addPerson(workbench, "member");
  for (const index of [1, 2, 3]) await hold(member, { index, text: "x".repeat(5_000_000) });

  const first = (await rest(workbench, member.apiKey, "GET", "/approvals?status=pending")).body;
  const second = (
    await rest(workbench, member.apiKey, "GET", `/approvals?status=pending&cursor=${first.next_cursor}`)
  ).body;
  expect([first, second].map(({ items }) => items.map((item: any) => item.arguments.index))).toEqual([
    [1, 2],
    [3],
  ]);
});
