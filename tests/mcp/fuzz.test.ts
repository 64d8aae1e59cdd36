import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { addPlugin } from "../support/catalog.ts";
import { messagesOf, post, rawRequest, textOf } from "../support/mcp.ts";
import { addPerson } from "../support/people.ts";
import { startUpstream } from "../support/upstreams.ts";
import { startWorkbench } from "../support/workbench.ts";

const METHODS = [
  ...[
    "initialize",
    "ping",
    "server/discover",
    "logging/setLevel",
    "completion/complete",
    "subscriptions/listen",
  ],
  ...["tools/list", "tools/call", "tools/call", "tools/call", "prompts/list", "prompts/get"],
  ...[
    "resources/list",
    "resources/templates/list",
    "resources/read",
    "resources/subscribe",
    "resources/unsubscribe",
  ],
  ...[
    "tasks/get",
    "tasks/update",
    "tasks/cancel",
    "notifications/cancelled",
    "notifications/initialized",
    "__proto__",
  ],
];
const NAMES = [
  "echo",
  "p-echo",
  "get_approval",
  "cancel_approval",
  "call_tool",
  "search_tools",
  "p:greet",
  "greet",
];
const AWKWARD = [
  "",
  "\0",
  "\ud800",
  "%",
  "awb://",
  "awb://%/",
  "awb://p/a://\0",
  "a://b",
  "constructor",
  "x".repeat(9000),
];
const CAPABILITIES = { elicitation: { url: {} }, extensions: { "io.modelcontextprotocol/tasks": {} } };

const junk = fc.oneof(
  fc.jsonValue({ maxDepth: 3 }),
  fc.constantFrom<unknown>(...AWKWARD, { toString: 1, valueOf: 1 }),
);
const mostly = (usual: fc.Arbitrary<unknown>) =>
  fc.oneof({ arbitrary: usual, weight: 6 }, { arbitrary: junk, weight: 1 });
const some = (fields: Record<string, fc.Arbitrary<unknown>>) =>
  mostly(fc.record(fields, { requiredKeys: [] }));
const text = mostly(fc.constantFrom(...NAMES, ...NAMES, ...AWKWARD));

const params = some({
  ...{ name: text, uri: text, taskId: text, level: text, protocolVersion: text },
  ...{ requestId: junk, capabilities: junk, argument: junk },
  arguments: some({ approval_id: text, tool_id: text, query: text, arguments: junk }),
  ref: some({ type: fc.constantFrom("ref/prompt", "ref/resource"), name: text, uri: text }),
  notifications: some({ resourceSubscriptions: mostly(fc.array(text, { maxLength: 2 })) }),
  _meta: some({ progressToken: text, traceparent: text }),
});
const rarely = fc.oneof(
  { arbitrary: fc.constant({}), weight: 6 },
  { arbitrary: some({ cursor: text, requestState: text, inputResponses: junk }), weight: 1 },
);
const message = fc
  .record({ id: mostly(fc.nat()), method: mostly(fc.constantFrom(...METHODS)), params, extra: rarely })
  .map(({ params, extra, ...rest }: any) => ({
    jsonrpc: "2.0",
    ...rest,
    params: params?.constructor === Object ? { ...params, ...extra } : params,
  }));

const request = fc.record({
  path: fc.constantFrom("/mcp", "/mcp", "/mcp/plugins/p", "/mcp/router"),
  style: fc.constantFrom("modern", "modern", "session", "session", "bare", "batch", "cut"),
  message,
  other: fc.oneof(message, fc.record({ jsonrpc: fc.constant("2.0"), id: text, result: junk })),
});

test("no request gives a 500, an internal error or a hang", async () => {
  const workbench = await startWorkbench();
  const errors = vi.spyOn(workbench.log, "error");
  const handlers = {
    "resources/list": () => ({ resources: [{ uri: "a://b", name: "b" }] }),
    "resources/read": ({ uri }: any) => ({ contents: [{ uri, text: "" }] }),
    "resources/subscribe": () => ({}),
    "prompts/get": () => ({ messages: [] }),
  };
  await addPlugin(workbench, { plugin_id: "p", plugin_type: (await startUpstream({ handlers })).pluginType });
  const { agentKey } = await addPerson(workbench, "member");
  const sessions: Record<string, string> = {};
  for (const path of ["/mcp", "/mcp/plugins/p", "/mcp/router"]) {
    const body = { jsonrpc: "2.0", id: 0, method: "initialize", params: { protocolVersion: "2025-11-25" } };
    sessions[path] = (await post(workbench, agentKey, body, { path })).headers.get("mcp-session-id")!;
  }

  function encode({ path, style, message, other }: any): [body: unknown, headers: Record<string, string>] {
    if (style === "bare") return [message, {}];
    if (style === "cut") return [JSON.stringify(message).slice(0, -3), {}];
    if (style !== "modern")
      return [style === "batch" ? [message, other] : message, { "mcp-session-id": sessions[path]! }];
    const envelope = {
      "io.modelcontextprotocol/protocolVersion": "2026-07-28",
      "io.modelcontextprotocol/clientCapabilities": CAPABILITIES,
    };
    const method = METHODS.includes(message.method) ? message.method : "ping";
    const name =
      message.params?.[method.startsWith("tasks") ? "taskId" : method === "resources/read" ? "uri" : "name"];
    const encodedName = `=?base64?${Buffer.from(typeof name === "string" ? name : "").toString("base64")}?=`;
    const headers = { "mcp-protocol-version": "2026-07-28", "mcp-method": method, "mcp-name": encodedName };
    return [
      { ...message, params: { ...message.params, _meta: { ...message.params?._meta, ...envelope } } },
      headers,
    ];
  }

  let results = 0;
  const property = fc.asyncProperty(request, async (sample) => {
    const [body, headers] = encode(sample);
    const response = await post(workbench, agentKey, body, {
      path: sample.path,
      headers,
      signal: AbortSignal.timeout(15_000),
    });
    expect(response.status).toBeLessThan(500);
    if (sample.message.method === "subscriptions/listen") return response.body?.cancel();
    const answers = (await messagesOf(response)).flat();
    for (const answer of answers) expect(answer.jsonrpc).toBe("2.0");
    results += answers.filter(({ result }) => result).length;
    expect(errors).not.toHaveBeenCalled();
  });
  await fc.assert(property, {
    seed: 20261220,
    numRuns: Number(process.env.FUZZ_RUNS ?? 1000),
    endOnFailure: true,
  });

  // The fuzz gets past the parser, and leaves a working endpoint behind.
  expect(results).toBeGreaterThan(100);
  expect(textOf((await rawRequest(workbench, agentKey, "tools/call", { name: "p-echo" })).result)).toBe("{}");
});
