import { once } from "node:events";
import { request as httpRequest } from "node:http";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { savePersonalToken } from "../../lib/connections/save-personal-token.ts";
import { serveWithFetchHandler } from "../../lib/server/node-adapter.ts";
import { addPlugin, HELD } from "../support/catalog.ts";
import { listen } from "../support/http.ts";
import {
  connectAgent,
  GENERATIONS,
  messagesOf,
  outcomeOf,
  post,
  rawRequest,
  textOf,
} from "../support/mcp.ts";
import { addPerson, disablePerson, type Person, revokeKeyById } from "../support/people.ts";
import { startUpstream, stdioUpstream, type TestUpstream } from "../support/upstreams.ts";
import { auditRecords, startReplica, startWorkbench, type TestWorkbench } from "../support/workbench.ts";

const PING = { jsonrpc: "2.0", id: 1, method: "ping" };
const INITIALIZE = {
  ...PING,
  method: "initialize",
  params: { protocolVersion: "2025-06-18", capabilities: {} },
};
const callOf = (name: string, args: object = {}) => ({
  ...PING,
  method: "tools/call",
  params: { name, arguments: args },
});
const nested = (levels: number) => `${'{"a":'.repeat(levels)}1${"}".repeat(levels)}`;

let workbench: TestWorkbench;
let member: Person;
let regional: TestUpstream;
const stdio = stdioUpstream();
const urls = { "node:http": "", "the route handler": "" };

beforeAll(async () => {
  workbench = await startWorkbench({ AWB_MAX_REQUEST_BYTES: "1000000" });
  member = await addPerson(workbench, "member");
  await addPlugin(workbench, { plugin_id: "stdio", plugin_type: stdio.pluginType });
  await addPlugin(workbench, {
    plugin_id: "held",
    plugin_type: (await startUpstream()).pluginType,
    default_governance: HELD,
  });
  const region = { type: "string", "x-mcp-header": "Region" };
  regional = await startUpstream({
    generation: "modern",
    tools: [
      { name: "query", inputSchema: { type: "object", properties: { region } } },
      {
        name: "list",
        outputSchema: { type: "array" },
        run: () => ({ content: [], structuredContent: [1, 2] }),
      },
    ],
  });
  await addPlugin(workbench, { plugin_id: "regional", plugin_type: regional.pluginType });

  const asIfDirect = (request: Request) => {
    request.headers.set("host", request.headers.get("host")!.replace(/\d+$/, new URL(workbench.url).port));
    return workbench.mcp.handle(request);
  };
  urls["node:http"] = workbench.url;
  urls["the route handler"] = (
    await listen((incoming, outgoing) => void serveWithFetchHandler(asIfDirect, incoming, outgoing))
  ).url;
});

async function openSession(on: { url: string }, key: string) {
  const response = await post(on, key, INITIALIZE);
  await response.text();
  return { "mcp-session-id": response.headers.get("mcp-session-id")! };
}

const sessionRequest = (on: { url: string }, key: string, method: string, session: object) =>
  fetch(`${on.url}/mcp`, {
    method,
    headers: { ...session, authorization: `Bearer ${key}`, accept: "text/event-stream" },
  });

describe.each(["node:http", "the route handler"] as const)("through %s", (way) => {
  const door = {
    get url() {
      return urls[way];
    },
  };
  async function refusalOf(body: unknown, options = {}, key: string | null = member.agentKey) {
    const response = await post(door, key, body, options);
    return [response.status, (await messagesOf(response))[0].error?.code];
  }

  test.each(GENERATIONS)("a %s client calls, gets progress and cancels", async (generation) => {
    const agent = await connectAgent(door, member.agentKey, { generation });
    expect(await agent.toolNames()).toContain("stdio-work");
    const steps: number[] = [];
    expect(
      textOf(
        await agent.call(
          "stdio-work",
          { label: "done" },
          { onprogress: ({ progress }: any) => steps.push(progress) },
        ),
      ),
    ).toBe("done");
    expect(steps).toEqual([1, 2, 3]);

    const cancel = new AbortController();
    const cancelledBefore = stdio.events("cancelled").length;
    const hanging = agent.call("stdio-hang", {}, { signal: cancel.signal }).catch(() => {});
    await expect.poll(() => stdio.calls().at(-1).name).toBe("hang");
    cancel.abort();
    await hanging;
    await expect.poll(() => stdio.events("cancelled")).toHaveLength(cancelledBefore + 1);
  });

  test.each([
    ["text that is not JSON", "{", 400, -32700],
    [
      "bytes that are not UTF-8",
      Buffer.from('{"jsonrpc":"2.0","id":"\xff","method":"ping"}', "latin1"),
      400,
      -32700,
    ],
    ["JSON that is not JSON-RPC", { hello: 1 }, 400, -32600],
    ["an empty batch", [], 400, -32600],
    ["a batch of 101", Array(101).fill(PING), 400, -32600],
    [
      "metadata nested 50,000 deep",
      `{"jsonrpc":"2.0","id":1,"method":"ping","params":{"_meta":${nested(50_000)}}}`,
      400,
      -32600,
    ],
    ["a body over the limit", callOf("stdio-echo", { text: "x".repeat(3_000_000) }), 413, -32000],
    ["an unknown method", { ...PING, method: "constructor" }, 200, -32601],
    ["a call without a name", { ...PING, method: "tools/call" }, 200, -32602],
    ["a made-up cursor", { ...PING, method: "resources/list", params: { cursor: "x" } }, 200, -32602],
  ])("%s gets the protocol's own error", async (_what, body, status, code) => {
    expect(await refusalOf(body)).toEqual([status, code]);
  });

  test("a body without a length is refused while it is still being sent", async () => {
    const headers = { authorization: `Bearer ${member.agentKey}`, "content-type": "application/json" };
    const request = httpRequest(`${door.url}/mcp`, { method: "POST", headers }).on("error", () => {});
    request.write("x".repeat(1_500_000));
    const [response] = await once(request, "response");
    request.destroy();
    expect(response.statusCode).toBe(413);
  });

  test("a foreign Origin or Host, a wrong media type and an unknown path are turned away", async () => {
    expect(await refusalOf(PING, { headers: { origin: "https://elsewhere.example" } })).toEqual([
      403, -32000,
    ]);
    expect(await refusalOf(PING, { headers: { origin: workbench.url } })).toEqual([200, undefined]);
    expect(await refusalOf(PING, { headers: { "content-type": "text/plain" } })).toEqual([415, -32000]);
    expect(await refusalOf(PING, { headers: { "mcp-protocol-version": "2020-01-01" } })).toEqual([
      400, -32022,
    ]);
    for (const path of ["/mcp/other", "/mcp/plugins/%ff", "/mcp/toolsets/none"])
      expect(await refusalOf(PING, { path })).toEqual([404, -32000]);
    const rebound = httpRequest(`${door.url}/mcp`, {
      method: "POST",
      headers: { host: "elsewhere.example" },
    }).end();
    expect((await once(rebound, "response"))[0].statusCode).toBe(403);
  });
});

test("arguments nested past the limit are refused by the pipeline, which names the limit", async () => {
  const body = `{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"stdio-echo","arguments":${nested(50_000)}}}`;
  const [{ result }] = await messagesOf(await post(workbench, member.agentKey, body));
  expect(textOf(result)).toContain("AWB_MAX_ARGUMENT_DEPTH");
});

test("a batch is answered together", async () => {
  const batch = [
    PING,
    { jsonrpc: "2.0", method: "notifications/initialized" },
    { ...callOf("stdio-echo"), id: "b" },
  ];
  const [answers] = await messagesOf(await post(workbench, member.agentKey, batch));
  expect(answers).toEqual([
    { jsonrpc: "2.0", id: 1, result: {} },
    { jsonrpc: "2.0", id: "b", result: { content: [{ type: "text", text: "{}" }] } },
  ]);
});

test("headers that repeat the body must agree with it, and are repeated upstream", async () => {
  const params = { name: "regional-query", arguments: { region: "Zürich" } };
  const send = (headers: Record<string, string>) =>
    rawRequest(workbench, member.agentKey, "tools/call", params, { headers });
  const region = { "mcp-param-region": "=?base64?WsO8cmljaA==?=" };
  for (const headers of [
    {},
    { "mcp-param-region": "Bern" },
    { ...region, "mcp-name": "other" },
    { ...region, "mcp-method": "ping" },
  ])
    expect(await send(headers)).toMatchObject({ status: 400, error: { code: -32020 } });
  expect(regional.calls).toEqual([]);
  expect((await send(region)).status).toBe(200);
  expect(regional.calls[0]!.headers).toMatchObject({ ...region, "mcp-name": "query" });
});

test("structured content that is no object is wrapped for an older client alone", async () => {
  const contentFor = async (generation: "legacy" | "modern") => {
    const agent = await connectAgent(workbench, member.agentKey, { generation });
    await agent.tools();
    return (await agent.call("regional-list")).structuredContent;
  };
  expect(await contentFor("modern")).toEqual([1, 2]);
  expect(await contentFor("legacy")).toEqual({ result: [1, 2] });
});

test("a request without a good agent key is challenged, and a flood of them makes few records", async () => {
  const response = await post(workbench, null, PING, { path: "/mcp/plugins/stdio" });
  expect(response.status).toBe(401);
  expect(response.headers.get("www-authenticate")).toContain(
    `${workbench.url}/.well-known/oauth-protected-resource/mcp/plugins/stdio`,
  );
  expect((await post(workbench, member.apiKey, PING)).status).toBe(401);

  const flooded = await startReplica(workbench.env);
  const recordsBefore = (await auditRecords(workbench, "authentication.refused")).length;
  await Promise.all(Array.from({ length: 50 }, (_, index) => post(flooded, `guess-${index}`, PING)));
  await flooded.stop();
  const records = (await auditRecords(workbench, "authentication.refused")).slice(recordsBefore);
  expect(records.map(({ details }) => details.count)).toEqual([1, 49]);
});

test("a session works on a replica that started later, for its own user alone, until it is deleted", async () => {
  const session = await openSession(workbench, member.agentKey);
  const later = await startReplica(workbench.env);
  const statusOf = async (key: string, headers = session) =>
    (await post(later, key, callOf("held-missing"), { headers })).status;
  expect(await statusOf(member.agentKey)).toBe(200);
  expect(await statusOf((await addPerson(workbench, "member")).agentKey)).toBe(404);
  expect(await statusOf(member.agentKey, { "mcp-session-id": "x".repeat(32) })).toBe(404);

  const stream = await sessionRequest(later, member.agentKey, "GET", session);
  expect((await sessionRequest(workbench, member.agentKey, "DELETE", session)).status).toBe(200);
  expect(await messagesOf(stream)).toEqual([]);
  expect(await statusOf(member.agentKey)).toBe(404);
  await later.stop();
});

test("stopping ends the streams and lets a running call finish", async () => {
  const stopping = await startReplica(workbench.env);
  const stream = await sessionRequest(
    stopping,
    member.agentKey,
    "GET",
    await openSession(stopping, member.agentKey),
  );
  const running = rawRequest(stopping, member.agentKey, "tools/call", {
    name: "stdio-sleep",
    arguments: { ms: 300 },
  });
  await expect.poll(() => stdio.calls().at(-1).name).toBe("sleep");
  await stopping.stop();
  expect(textOf((await running).result)).toBe("awake");
  expect(await messagesOf(stream)).toEqual([]);
});

test.each([
  ["its key is revoked", (person: Person) => revokeKeyById(workbench, person.agentKeyId)],
  ["its user is disabled", (person: Person) => disablePerson(workbench, person)],
])("streams, waits and running calls end when %s", async (_what, revoke) => {
  const person = await addPerson(workbench, "member");
  const send = (method: string, params: object) => rawRequest(workbench, person.agentKey, method, params);
  const listening = send("subscriptions/listen", { notifications: { toolsListChanged: true } });
  const waiting = send("tools/call", { name: "held-echo", arguments: {} });
  const running = send("tools/call", { name: "stdio-hang", arguments: { by: person.id } });
  const stream = await sessionRequest(
    workbench,
    person.agentKey,
    "GET",
    await openSession(workbench, person.agentKey),
  );
  await expect.poll(() => stdio.calls().at(-1).arguments.by).toBe(person.id);
  await expect.poll(() => workbench.db.approval.count({ where: { requesterId: person.id } })).toBe(1);

  await revoke(person);
  expect(await messagesOf(stream)).toEqual([]);
  for (const ended of await Promise.all([listening, waiting, running]))
    expect(ended.error.message).toContain("no longer has access");
});

test("a key that is revoked while its request is still arriving runs nothing", async () => {
  const person = await addPerson(workbench, "member");
  const authenticated = vi.spyOn(workbench.directory, "authenticateAgent");
  const headers = { authorization: `Bearer ${person.agentKey}`, "content-type": "application/json" };
  const request = httpRequest(`${workbench.url}/mcp`, { method: "POST", headers });
  request.write(" ");
  await expect
    .poll(() => authenticated.mock.calls.some(([header]) => header === headers.authorization))
    .toBe(true);
  authenticated.mockRestore();
  await revokeKeyById(workbench, person.agentKeyId);
  request.end(JSON.stringify(callOf("stdio-echo")));
  expect((await once(request, "response"))[0].resume().statusCode).toBe(401);
});

test("nothing is read from a plugin while a change could have been missed", async () => {
  const stale = vi.spyOn(workbench.snapshots, "upToDate", "get").mockReturnValue(false);
  const send = (method: string, params: object) =>
    rawRequest(workbench, member.agentKey, method, params, { path: "/mcp/plugins/stdio" });
  const answers = await Promise.all([
    send("resources/read", { uri: "a://b" }),
    send("prompts/get", { name: "a" }),
    send("resources/list", {}),
  ]);
  stale.mockRestore();
  for (const { error } of answers) expect(error.message).toContain("cannot reach its database");
});

describe("a tool that needs a linked account", () => {
  const capabilities = { elicitation: { url: {} } };
  beforeAll(async () => {
    const tools = { echo: { auth: { auth_type: "token" as const } } };
    await addPlugin(workbench, {
      plugin_id: "linked",
      plugin_type: (await startUpstream()).pluginType,
      tools,
    });
  });

  test("gives the link as text to a client without URL elicitation", async () => {
    const agent = await connectAgent(workbench, member.agentKey, { capabilities: { elicitation: {} } });
    expect(outcomeOf(await agent.call("linked-echo"))).toMatchObject({
      status: "connect_required",
      url: expect.stringContaining(workbench.url),
    });
  });

  test("has an older client open the link", async () => {
    const agent = await connectAgent(workbench, member.agentKey, { generation: "legacy", capabilities });
    const elicitations = [
      { mode: "url", url: expect.stringContaining(workbench.url), elicitationId: expect.any(String) },
    ];
    await expect(agent.call("linked-echo")).rejects.toMatchObject({ code: -32042, data: { elicitations } });
  });

  test("asks a newer client once, and runs the call when the account is there", async () => {
    const declining = await connectAgent(workbench, member.agentKey, {
      capabilities,
      answer: () => ({ action: "decline" }),
    });
    expect(outcomeOf(await declining.call("linked-echo")).status).toBe("connect_required");

    const urls: string[] = [];
    const answer = ({ params }: any) => urls.push(params.url) && { action: "accept" };
    const calling = (await connectAgent(workbench, member.agentKey, { capabilities, answer })).call(
      "linked-echo",
      { n: 1 },
    );
    await expect.poll(() => urls).toHaveLength(1);
    await savePersonalToken(workbench, member.caller, {
      plugin_id: "linked",
      tool_id: "linked-echo",
      token: "my own token",
    });
    expect(textOf(await calling)).toBe('{"n":1}');
  });
});
