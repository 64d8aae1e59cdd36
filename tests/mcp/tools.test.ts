import { beforeAll, describe, expect, test } from "vitest";
import { approve } from "../../lib/gateway/held/approve.ts";
import { addPlugin, makeToolset } from "../support/catalog.ts";
import {
  connectAgent,
  GENERATIONS,
  messagesOf,
  outcomeOf,
  post,
  rawRequest,
  textOf,
} from "../support/mcp.ts";
import { addPerson, type Person } from "../support/people.ts";
import { startUpstream, type TestUpstream } from "../support/upstreams.ts";
import { auditRecords, startWorkbench, type TestWorkbench } from "../support/workbench.ts";

const REPORT = {
  name: "report",
  title: "Report",
  description: "Counts things",
  inputSchema: {
    type: "object",
    properties: { n: { $ref: "#/$defs/n" } },
    $defs: { n: { type: "integer" } },
  },
  outputSchema: { type: "object", properties: { total: { type: "number" } }, required: ["total"] },
  annotations: { readOnlyHint: true },
  _meta: { "example.com/kind": "report" },
};
const RESULT = {
  content: [
    { type: "text", text: "3", annotations: { priority: 1 } },
    { type: "image", data: "AAAA", mimeType: "image/png" },
    { type: "audio", data: "AAAA", mimeType: "audio/wav" },
    { type: "resource_link", uri: "file:///a.md", name: "a" },
    { type: "resource", resource: { uri: "file:///b.bin", blob: "AAAA" } },
  ],
  structuredContent: { total: 3 },
  _meta: { "example.com/trace": "abc" },
};

let workbench: TestWorkbench;
let upstream: TestUpstream;
let member: Person;
let reviewer: Person;

beforeAll(async () => {
  workbench = await startWorkbench({ AWB_APPROVAL_WAIT_SECONDS: "0" });
  const report = { ...REPORT, run: () => RESULT };
  upstream = await startUpstream({
    tools: [report, { ...report, name: "held" }, { name: "echo" }, { name: "secret" }],
  });
  await addPlugin(workbench, {
    plugin_id: "books",
    plugin_type: upstream.pluginType,
    tools: {
      held: { governance: { requires_hitl: true } },
      secret: { governance: { data_sensitivity: "sensitive" } },
    },
  });
  await addPlugin(workbench, { plugin_id: "declared", tools: { later: {} } });
  await makeToolset(workbench, "reports", ["books-report"]);
  member = await addPerson(workbench, "member", { clearance: "proprietary" });
  reviewer = await addPerson(workbench, "reviewer");
});

describe.each(GENERATIONS)("a %s client", (generation) => {
  const connect = (path?: string) => connectAgent(workbench, member.agentKey, { generation, path });
  const APPROVAL_TOOLS = ["get_approval", "cancel_approval"];

  test("sees on each endpoint the tools that it may use, and the built-in ones", async () => {
    const builtIn = [...workbench.router.tools.map(({ definition }) => definition.name), ...APPROVAL_TOOLS];
    const namesAt = async (path: string) => (await (await connect(path)).toolNames()).sort();
    expect(await namesAt("/mcp")).toEqual(["books-report", "books-held", "books-echo", ...builtIn].sort());
    expect(await namesAt("/mcp/router")).toEqual(builtIn.sort());
    expect(await namesAt("/mcp/toolsets/reports")).toEqual(["books-report", ...APPROVAL_TOOLS].sort());
    expect(await namesAt("/mcp/plugins/books")).toEqual(["report", "held", "echo", ...APPROVAL_TOOLS].sort());
  });

  test("gets definitions and results unchanged, directly and after approval", async () => {
    const agent = await connect();
    expect(await agent.tools()).toContainEqual({ ...REPORT, name: "books-report" });
    expect(await agent.call("books-report", { n: 1 })).toMatchObject(RESULT);

    const { status, approval_id } = outcomeOf(await agent.call("books-held", { n: 1 }));
    expect(status).toBe("pending");
    await approve(workbench, reviewer.caller, approval_id, {});
    expect(await agent.call("get_approval", { approval_id, wait_seconds: 30 })).toMatchObject(RESULT);
  });

  test("withdraws a held call, which can then no longer run", async () => {
    const agent = await connect("/mcp/plugins/books");
    const { approval_id } = outcomeOf(await agent.call("held", { n: 99 }));
    expect(outcomeOf(await agent.call("cancel_approval", { approval_id })).status).toBe("cancelled");
    await expect(approve(workbench, reviewer.caller, approval_id, {})).rejects.toMatchObject({
      code: "conflict",
    });
    expect(upstream.calls.filter((call) => call.arguments.n === 99)).toEqual([]);
    expect(outcomeOf(await agent.call("get_approval", { approval_id: "no\0such" })).status).toBe("not_found");
    expect(outcomeOf(await agent.call("get_approval", {})).status).toBe("invalid_arguments");
  });

  test("cannot tell a hidden tool from a missing one, nor call past its endpoint", async () => {
    const refusalOf = async (path: string, name: string) => {
      const { code, message } = await (await connect(path)).call(name).catch((error) => error);
      return { code, message: message.replace(name, "NAME") };
    };
    const missing = await refusalOf("/mcp", "books-missing");
    expect(missing.code).toBe(-32602);
    expect(await refusalOf("/mcp", "books-secret")).toEqual(missing);
    expect(await refusalOf("/mcp/toolsets/reports", "books-echo")).toEqual(missing);
    expect(await refusalOf("/mcp/plugins/books", "books-echo")).toEqual(missing);
    expect(await refusalOf("/mcp/router", "books-echo")).toEqual(missing);
  });

  test("has its metadata and trace context carried upstream, but never its key", async () => {
    const traceId = generation === "legacy" ? "1".repeat(32) : "2".repeat(32);
    const _meta = { traceparent: `00-${traceId}-00f067aa0ba902b7-01`, "example.com/tenant": "t1" };
    await (await connect()).callTool({ name: "books-echo", arguments: {}, _meta });
    const { meta, headers } = upstream.calls.at(-1)!;
    expect(meta).toEqual(_meta);
    expect(headers.traceparent).toBe(_meta.traceparent);
    expect(JSON.stringify(headers)).not.toContain(member.agentKey);
    expect((await auditRecords(workbench, "call.started")).at(-1)?.traceId).toBe(traceId);
  });
});

async function callWithText(params: string) {
  const body = `{"jsonrpc":"2.0","id":1,"method":"tools/call","params":${params}}`;
  return (await messagesOf(await post(workbench, member.agentKey, body)))[0].result;
}

test.each([
  '{"name":"books-echo","arguments":{"n":9007199254740993}}',
  '{"name":"call_tool","arguments":{"tool_id":"books-echo","arguments":{"n":[9007199254740993]}}}',
])("a number that would lose digits is refused with advice, and recorded: %s", async (params) => {
  const callsBefore = upstream.calls.length;
  const refusalsBefore = (await auditRecords(workbench, "call.refused")).length;
  const result = await callWithText(params);
  expect(outcomeOf(result).status).toBe("invalid_arguments");
  expect(textOf(result)).toContain("9007199254740993 cannot be carried exactly");
  expect(upstream.calls).toHaveLength(callsBefore);
  expect(await auditRecords(workbench, "call.refused")).toHaveLength(refusalsBefore + 1);
});

test("such a number outside the arguments does not stop the call", async () => {
  const result = await callWithText(
    '{"name":"books-echo","arguments":{"n":1},"_meta":{"at":1766192000123456789}}',
  );
  expect(textOf(result)).toBe('{"n":1}');
});

describe("a client with the tasks extension", () => {
  const capabilities = { extensions: { "io.modelcontextprotocol/tasks": {} } };
  const request = (method: string, params: object, key = member.agentKey) =>
    rawRequest(workbench, key, method, params, { capabilities });
  const startTask = async (n: number) =>
    (await request("tools/call", { name: "books-held", arguments: { n } })).result;

  test("gets a task for a held call, and the result from it", async () => {
    const { GetTaskResultSchema, CreateTaskResultSchema } = await import(
      "@modelcontextprotocol/core/ext/tasks"
    );
    const { taskId, status } = CreateTaskResultSchema.parse(await startTask(10));
    expect(status).toBe("working");
    expect((await request("tasks/get", { taskId }, reviewer.agentKey)).error.code).toBe(-32602);
    expect(await rawRequest(workbench, member.agentKey, "tasks/get", { taskId })).toMatchObject({
      status: 400,
    });

    await approve(workbench, reviewer.caller, taskId, {});
    const poll = async () => GetTaskResultSchema.parse((await request("tasks/get", { taskId })).result);
    await expect.poll(poll).toMatchObject({ status: "completed", result: RESULT });
    expect(await poll()).toMatchObject({ status: "completed", result: RESULT });
    expect((await request("tools/call", { name: "books-echo" })).result.resultType).toBe("complete");
  });

  test("withdraws the request by cancelling the task", async () => {
    const { taskId } = await startTask(11);
    expect((await request("tasks/cancel", { taskId })).result.resultType).toBe("complete");
    expect((await request("tasks/get", { taskId })).result.status).toBe("cancelled");
    await expect(approve(workbench, reviewer.caller, taskId, {})).rejects.toMatchObject({ code: "conflict" });
  });
});
