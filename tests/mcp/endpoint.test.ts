import { once } from "node:events";
import { request as httpRequest } from "node:http";
import { beforeAll, describe, expect, test } from "vitest";
import { serveWithFetchHandler } from "../../lib/server/node-adapter.ts";
import { addPlugin } from "../support/catalog.ts";
import { listen } from "../support/http.ts";
import { connectAgent, GENERATIONS, messagesOf, post, rawRequest, textOf } from "../support/mcp.ts";
import { addPerson, type Person } from "../support/people.ts";
import { startUpstream, stdioUpstream, type TestUpstream } from "../support/upstreams.ts";
import { startWorkbench, type TestWorkbench } from "../support/workbench.ts";
import { callOf, PING } from "./messages.ts";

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

test("a call that was let in does not vouch for a later one with another envelope", async () => {
  const send = (_meta: object, headers = {}) =>
    rawRequest(workbench, member.agentKey, "tools/call", { name: "stdio-echo", _meta }, { headers });
  expect((await send({})).status).toBe(200);
  expect((await send({ "io.modelcontextprotocol/clientCapabilities": "none" })).status).toBe(400);
  for (const headers of [
    { "mcp-name": "other" },
    { "mcp-method": "ping" },
    { "mcp-protocol-version": "2025-11-25" },
  ])
    expect((await send({}, headers)).error.code).toBe(-32020);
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
