import { beforeAll, expect, test } from "vitest";
import type { Caller } from "../../lib/models/actor.ts";
import { addPlugin, disableTool, makeToolset, setGovernance } from "../support/catalog.ts";
import { startReplica, startWorkbench, type TestWorkbench } from "../support/workbench.ts";

let workbench: TestWorkbench;
const member: Caller = {
  userId: "u",
  email: "member@example.com",
  role: "member",
  via: "mcp",
  groups: [],
  clearance: "sensitive",
};
const seenBy = (caller: Partial<Caller>, scope = {}) =>
  workbench.catalog
    .viewFor({ ...member, ...caller }, scope)
    .tools()
    .map((tool) => tool.toolId);

beforeAll(async () => {
  workbench = await startWorkbench();
  await addPlugin(workbench, {
    plugin_id: "docs",
    tools: { read: {}, purge: {}, payslip: { governance: { data_sensitivity: "sensitive" } } },
  });
  await addPlugin(workbench, { plugin_id: "hr", groups: ["people"], tools: { hire: {} } });
  await disableTool(workbench, "docs-purge");
  await makeToolset(workbench, "reading", ["docs-read", "hr-hire"]);
  await makeToolset(workbench, "pay", ["docs-payslip"], ["people"]);
});

test("groups, clearance and switches decide what a caller sees", () => {
  expect(seenBy({})).toEqual(["docs-read", "docs-payslip"]);
  expect(seenBy({ groups: ["people"], clearance: "confidential" })).toEqual(["docs-read", "hr-hire"]);
  const view = workbench.catalog.viewFor(member);
  expect([view.tool("hr-hire"), view.toolByName("docs-purge"), view.plugin("hr")]).toEqual([
    null,
    null,
    null,
  ]);
});

test("a toolset never widens access, and can be limited to groups", () => {
  expect(seenBy({}, { toolset: "reading" })).toEqual(["docs-read"]);
  expect(seenBy({ groups: ["people"] }, { toolset: "pay" })).toEqual(["docs-payslip"]);
  expect(seenBy({}, { toolset: "pay" })).toEqual([]);
  expect(workbench.catalog.viewFor(member, { toolset: "pay" }).exists).toBe(false);
});

test("a confined key stays in its toolset under every scope", () => {
  const confined = { ...member, groups: ["people"], toolset: "reading" };
  expect(seenBy(confined)).toEqual(["docs-read", "hr-hire"]);
  expect(seenBy(confined, { pluginId: "docs" })).toEqual(["docs-read"]);
  expect(seenBy(confined, { toolset: "pay" })).toEqual([]);
  expect(seenBy({ toolset: "removed" })).toEqual([]);
  expect(workbench.catalog.viewFor(confined).plugins()).toEqual([]);
});

test("a plugin's scope knows tools by their own names", () => {
  const view = workbench.catalog.viewFor(member, { pluginId: "docs" });
  expect(view.toolByName("read")?.toolId).toBe("docs-read");
  expect(view.toolByName("docs-read")).toBeNull();
  expect(workbench.catalog.viewFor(member, { pluginId: "hr" }).exists).toBe(false);
});

test("a change reaches another replica, and leaves the other tools the same objects", async () => {
  const replica = await startReplica(workbench.env);
  const before = replica.catalog.snapshot().tools;
  await setGovernance(workbench, "docs-read", { requires_hitl: true });
  await expect
    .poll(() => replica.catalog.snapshot().tools.get("docs-read")?.governance.requires_hitl)
    .toBe(true);
  for (const id of ["docs-payslip", "hr-hire"])
    expect(replica.catalog.snapshot().tools.get(id)).toBe(before.get(id));
});
