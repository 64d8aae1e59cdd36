import { beforeAll, expect, test } from "vitest";
import { readPreview } from "../../lib/approvals/content.ts";
import { approvalQuerySchema, listApprovals } from "../../lib/approvals/list.ts";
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

test("a limit that is too high gives a full page, and null stands for a field that is left out", async () => {
  const [member, reviewer] = [await addPerson(workbench), await addPerson(workbench, "reviewer")];
  for (const n of [1, 2]) await hold(member, { n, note: null });
  const { items } = (await rest(workbench, member.apiKey, "GET", "/approvals?status=pending&limit=1000"))
    .body;
  const decide = async (nth: number, verb: string, body: object) =>
    (await rest(workbench, reviewer.apiKey, "POST", `/approvals/${items[nth].id}/${verb}`, body)).body;

  expect(approvalQuerySchema.parse({ limit: "1000" }).limit).toBe(200);
  expect(await decide(0, "approve", { revision: null, arguments: null, comment: null })).toMatchObject({
    revision: 1,
    approvals: 1,
    arguments: { n: 1, note: null },
  });
  expect((await decide(1, "reject", { reason: null })).detail).toContain("Give a reason");
  expect(await decide(1, "reject", { reason: "No", revision: null })).toMatchObject({ status: "rejected" });

  const { paths } = (await rest(workbench, null, "GET", "/openapi.json")).body;
  expect(paths["/approvals/{id}/reject"].post.requestBody.content["application/json"].schema).toMatchObject({
    required: ["reason"],
    properties: { reason: { type: "string" } },
  });
});
