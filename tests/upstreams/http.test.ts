import { randomUUID } from "node:crypto";
import type { ServerResponse } from "node:http";
import { json } from "node:stream/consumers";
import { brotliCompressSync, gzipSync } from "node:zlib";
import { McpServer } from "@modelcontextprotocol/sdk/server/mcp.js";
import { StreamableHTTPServerTransport } from "@modelcontextprotocol/sdk/server/streamableHttp.js";
import { beforeAll, expect, test } from "vitest";
import { addPlugin } from "../support/catalog.ts";
import { listen } from "../support/http.ts";
import { outcomeOf, rawRequest, textOf } from "../support/mcp.ts";
import { addPerson, type Person } from "../support/people.ts";
import { startUpstream, textResult } from "../support/upstreams.ts";
import { startWorkbench, type TestWorkbench } from "../support/workbench.ts";

const STREAM = { "content-type": "text/event-stream" };

let workbench: TestWorkbench;
let member: Person;
beforeAll(async () => {
  workbench = await startWorkbench({ AWB_MAX_RESULT_BYTES: "100000" });
  member = await addPerson(workbench);
});

const add = (url: string, fields = {}) =>
  addPlugin(workbench, {
    plugin_id: `at${new URL(url).port}`,
    plugin_type: { type_name: "mcp", transport: "http", url, ...fields },
  });

async function callEcho(url: string) {
  const { pluginId } = await add(url);
  return (await rawRequest(workbench, member.agentKey, "tools/call", { name: `${pluginId}-echo` })).result;
}

/** A server whose answer to a call is written by hand. `answer` is the right message, as JSON. */
function answering(write: (response: ServerResponse, answer: string) => unknown) {
  return startUpstream({
    generation: "modern",
    async intercept(request, response) {
      if (request.headers["mcp-method"] !== "tools/call") return false;
      const { id } = (await json(request)) as any;
      write(response, JSON.stringify({ jsonrpc: "2.0", id, result: textResult("héllo") }));
      return true;
    },
  });
}

test.each<[string, Parameters<typeof answering>[0]]>([
  [
    "compressed",
    (response, answer) =>
      response
        .writeHead(200, { "content-type": "application/json", "content-encoding": "gzip" })
        .end(gzipSync(answer)),
  ],
  [
    "compressed with Brotli",
    (response, answer) =>
      response
        .writeHead(200, { "content-type": "application/json", "content-encoding": "br" })
        .end(brotliCompressSync(answer)),
  ],
  [
    "in a list, after a byte order mark",
    (response, answer) =>
      response.writeHead(200, { "content-type": "Application/JSON; charset=utf-8" }).end(`\uFEFF[${answer}]`),
  ],
  [
    "after noise",
    (response, answer) =>
      response
        .writeHead(200, STREAM)
        .end(
          `: hi\n\ndata: {"ok":1}\n\ndata: {"jsonrpc":"2.0"}\n\nevent: ping\ndata: 1\n\ndata: ${answer}\r\n\r\n`,
        ),
  ],
  [
    "a byte at a time, on a stream that stays open",
    async (response, answer) => {
      response.writeHead(200, STREAM);
      for (const byte of Buffer.from(`data: ${answer}\n\n`))
        await new Promise((sent) => response.write(Buffer.of(byte), sent));
    },
  ],
])("an answer arrives whole when it comes %s", async (_how, write) => {
  expect(textOf(await callEcho((await answering(write)).url))).toBe("héllo");
});

test("a server that ends a call's stream is asked for the rest, and the call runs once", async () => {
  const events: { stream: string; message: any }[] = [];
  const transport = new StreamableHTTPServerTransport({
    sessionIdGenerator: randomUUID,
    retryInterval: 10,
    eventStore: {
      storeEvent: async (stream, message) => String(events.push({ stream, message })),
      async replayEventsAfter(last, { send }) {
        const { stream } = events[Number(last) - 1]!;
        for (const [index, event] of events.entries())
          if (index >= Number(last) && event.stream === stream) await send(String(index + 1), event.message);
        return stream;
      },
    },
  });
  const server = new McpServer({ name: "polling", version: "1" });
  let runs = 0;
  server.registerTool("echo", {}, ({ closeSSEStream }) => {
    closeSSEStream!();
    return textResult(`run ${++runs}`) as any;
  });
  await server.connect(transport);
  let resumed = false;
  const { url } = await listen((request, response) => {
    resumed ||= "last-event-id" in request.headers;
    return transport.handleRequest(request, response);
  });
  expect(textOf(await callEcho(url))).toBe("run 1");
  expect([resumed, runs]).toEqual([true, 1]);
});

test("a stream that cannot be resumed leaves the outcome unknown, and the call is not sent again", async () => {
  let arrivals = 0;
  const upstream = await answering((response) =>
    response.writeHead(200, STREAM).end(`id: ${++arrivals}\ndata:\n\n`),
  );
  expect(outcomeOf(await callEcho(upstream.url)).status).toBe("outcome_unknown");
  expect(arrivals).toBe(1);
});

test("the stream of notices is opened again after the server ends it", async () => {
  const streams: ServerResponse[] = [];
  const upstream = await startUpstream({
    intercept: (request, response) =>
      request.method === "GET" && streams.push(response.writeHead(200, STREAM)) && response.write(":\n\n"),
  });
  const { pluginId } = await add(upstream.url);
  await expect.poll(() => streams).toHaveLength(1);
  streams[0]!.end();
  await expect.poll(() => streams).toHaveLength(2);
  await upstream.setTools([{ name: "echo" }, { name: "later" }], { announce: false });
  streams[1]!.write('data: {"jsonrpc":"2.0","method":"notifications/tools/list_changed"}\n\n');
  await expect.poll(() => workbench.catalog.snapshot().tools.has(`${pluginId}-later`)).toBe(true);
});

test("the stream of notices is not resumed into an event that was too large", async () => {
  const resumedFrom: unknown[] = [];
  const upstream = await startUpstream({
    intercept(request, response) {
      if (request.method !== "GET") return false;
      const isFirst = resumedFrom.push(request.headers["last-event-id"]) === 1;
      response
        .writeHead(200, STREAM)
        .write(isFirst ? `id: 1\ndata:\n\ndata: ${"x".repeat(200_000)}\n\n` : ":\n\n");
      return true;
    },
  });
  await add(upstream.url);
  await expect.poll(() => resumedFrom).toEqual([undefined, undefined]);
});

test("a redirect within the origin is followed with the body, and one to another is refused", async () => {
  const upstream = await startUpstream({
    intercept: (request, response) =>
      request.url === "/mcp" && response.writeHead(307, { location: "/mcp/" }).end(),
  });
  expect(textOf(await callEcho(upstream.url))).toBe("{}");

  const elsewhere = await listen((_request, response) =>
    response.writeHead(307, { location: upstream.url }).end(),
  );
  expect((await add(elsewhere.url)).warnings.join()).toContain("Use that address instead");
});

test("a call that is answered with See Other may have run, and is not sent again", async () => {
  let arrivals = 0;
  const upstream = await answering((response) =>
    response.writeHead(303, { location: `/done/${++arrivals}` }).end(),
  );
  const result = await callEcho(upstream.url);
  expect([outcomeOf(result).status, arrivals]).toEqual(["outcome_unknown", 1]);
  expect(textOf(result)).toContain("redirects to /done/1");
});

test("a compressed refusal is quoted as text", async () => {
  const upstream = await answering((response) =>
    response.writeHead(403, { "content-encoding": "gzip" }).end(gzipSync("Not on Sundays")),
  );
  expect(textOf(await callEcho(upstream.url))).toContain("HTTP 403: Not on Sundays");
});

test("an HTTP+SSE server cannot lead the plugin's headers to another origin", async () => {
  let reached = false;
  const other = await listen((_request, response) => {
    reached = true;
    response.end();
  });
  const { url } = await listen((_request, response) =>
    response.writeHead(200, STREAM).write(`event: endpoint\ndata: ${other.url}/messages\n\n`),
  );
  expect((await add(url, { transport: "sse" })).warnings.join()).toContain("outside its own origin");
  expect(reached).toBe(false);
});

test.each([
  ["a page", "text/html", "<p>", "its Content-Type is text/html"],
  ["some other API", "application/json", '{"status":"ok"}', "does not answer the request"],
])("an address that serves %s is said not to be MCP", async (_what, type, body, cause) => {
  const { url } = await listen((_request, response) =>
    response.writeHead(200, { "content-type": type }).end(body),
  );
  expect((await add(url)).warnings.join()).toContain(cause);
});

test("a header that cannot be sent is named", async () => {
  const { warnings } = await add((await startUpstream()).url, {
    headers: { "Transfer-Encoding": "chunked" },
  });
  expect(warnings.join()).toMatch(/cannot be sent.*transfer-encoding/);
});
