import { setTimeout as sleep } from "node:timers/promises";
import { beforeAll, expect, test } from "vitest";
import { addPlugin, makeToolset } from "../support/catalog.ts";
import { rawRequest } from "../support/mcp.ts";
import { addPerson, type Person } from "../support/people.ts";
import { startUpstream, textResult } from "../support/upstreams.ts";
import { rest, startReplica, startWorkbench, type TestWorkbench } from "../support/workbench.ts";

let writer: TestWorkbench;
let slow: TestWorkbench;
let member: Person;
beforeAll(async () => {
  writer = await startWorkbench({ AWB_DATABASE_POOL_SIZE: "4" });
  member = await addPerson(writer);
  slow = await startReplica(writer.env);
});

/** Makes a change through one replica, and asks the other while that one has no connection to load it with. */
async function askAtOnce<Made, Answer>(make: () => Promise<Made>, ask: (made: Made) => Promise<Answer>) {
  const taken = await Promise.all(Array.from({ length: slow.pool.options.max }, () => slow.pool.connect()));
  try {
    const answer = ask(await make());
    await Promise.race([answer, sleep(150)]);
    return answer;
  } finally {
    for (const connection of taken) connection.release();
  }
}

async function addEcho(pluginId: string) {
  const { pluginType } = await startUpstream({ tools: [{ name: "echo", run: () => "hello" }] });
  await addPlugin(writer, { plugin_id: pluginId, plugin_type: pluginType });
}

test("a key that was just made elsewhere opens MCP", async () => {
  const answer = await askAtOnce(
    () => addPerson(writer),
    ({ agentKey }) => rawRequest(slow, agentKey, "server/discover"),
  );
  expect(answer.status).toBe(200);
});

test("a key that was just made elsewhere opens REST", async () => {
  const answer = await askAtOnce(
    () => addPerson(writer),
    ({ apiKey }) => rest(slow, apiKey, "GET", "/approvals"),
  );
  expect(answer.status).toBe(200);
});

test("a tool that was just added elsewhere is listed", async () => {
  const { result } = await askAtOnce(
    () => addEcho("listed"),
    () => rawRequest(slow, member.agentKey, "tools/list"),
  );
  expect(result.tools.map(({ name }: any) => name)).toContain("listed-echo");
});

test.each([
  ["named", { name: "named-echo" }],
  ["routed", { name: "call_tool", arguments: { tool_id: "routed-echo", arguments: {} } }],
])("a tool that was just added elsewhere can be called: %s", async (pluginId, params) => {
  const { result } = await askAtOnce(
    () => addEcho(pluginId),
    () => rawRequest(slow, member.agentKey, "tools/call", params),
  );
  expect(result).toMatchObject(textResult("hello"));
});

test("a toolset that was just made elsewhere has its endpoint", async () => {
  await addEcho("gathered");
  const answer = await askAtOnce(
    () => makeToolset(writer, "fresh", ["gathered-echo"]),
    () => rawRequest(slow, member.agentKey, "server/discover", {}, { path: "/mcp/toolsets/fresh" }),
  );
  expect(answer.status).toBe(200);
});
