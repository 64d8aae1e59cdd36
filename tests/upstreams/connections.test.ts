import { existsSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import type { Caller } from "../../lib/models/actor.ts";
import type { Destination } from "../../lib/models/resolved.ts";
import { freePort } from "../support/http.ts";
import { destinationOf, isAlive, startUpstream, stdioUpstream } from "../support/upstreams.ts";
import { startWorkbench, type TestWorkbench } from "../support/workbench.ts";

let workbench: TestWorkbench;
beforeAll(async () => {
  workbench = await startWorkbench({ COMPANY_TOKEN: "s3cret-of-the-company", UNRELATED: "not for children" });
});

const callerNamed = (userId: string) => ({ userId }) as Caller;

async function call(plugin: Destination, name: string, args = {}, extra = {}) {
  const request = { name, arguments: args, caller: callerNamed("a"), credential: null, ...extra };
  const answer: any = await workbench.upstreams.callTool(plugin, request);
  return { ...answer, text: answer.value?.content[0]?.text };
}

describe.each(["legacy", "modern", "sse"] as const)("a %s HTTP server", (generation) => {
  test("is discovered over every page, called, and heard when its tools change", async () => {
    const tools = ["a", "b", "c", "d", "e"].map((name) => ({ name }));
    const upstream = await startUpstream({ generation, tools, pageSize: 2 });
    const plugin = destinationOf(upstream.pluginType);
    const changed: string[] = [];
    workbench.upstreams.onToolsChanged((pluginId) => changed.push(pluginId));

    const found: any = await workbench.upstreams.discover(plugin);
    expect(found.value.tools.map((tool: any) => tool.name)).toEqual(["a", "b", "c", "d", "e"]);
    expect(found.value.server.serverInfo.name).toBe("test-upstream");
    expect((await call(plugin, "e", { n: 1 })).value).toEqual({
      content: [{ type: "text", text: '{"n":1}' }],
    });

    await upstream.setTools([]);
    await expect.poll(() => changed).toContain(plugin.pluginId);
  });
});

test("a plugin typed as http falls back to HTTP+SSE", async () => {
  const upstream = await startUpstream({ generation: "sse" });
  const plugin = destinationOf({ ...upstream.pluginType, transport: "http" });
  expect((await call(plugin, "echo")).text).toBe("{}");
});

test.each(["normal", "noisy", "strict", "deaf"])(
  "a %s stdio server is started once it is needed, and reused",
  async (mode) => {
    const upstream = stdioUpstream({ mode });
    const plugin = destinationOf(upstream.pluginType);
    const answers = await Promise.all([1, 2, 3].map(() => call(plugin, "pid")));
    expect(upstream.livePids()).toHaveLength(1);
    expect(answers.map(({ text }) => Number(text))).toEqual(Array(3).fill(upstream.livePids()[0]));
  },
);

test("a call to a process that has died unnoticed goes to a new one", async () => {
  const upstream = stdioUpstream();
  const plugin = destinationOf(upstream.pluginType);
  const pid = Number((await call(plugin, "pid")).text);
  process.kill(pid, "SIGKILL");
  // Blocks the event loop, so that the exit cannot be noticed before the call is written.
  do Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 200);
  while (isAlive(pid) && existsSync("/proc"));
  expect((await call(plugin, "echo")).text).toBe("{}");
  expect(upstream.calls().map(({ name }) => name)).toEqual(["pid", "echo"]);
});

test("a child gets its own variables and a minimal environment, never ours", async () => {
  const upstream = stdioUpstream({ env: { TOKEN: "${COMPANY_TOKEN}" } });
  const { text } = await call(destinationOf(upstream.pluginType), "env");
  expect(JSON.parse(text)).toEqual({ PATH: process.env.PATH, TOKEN: "s3cret-of-the-company" });
});

test("secrets are masked in errors, in stderr and in the stored health", async () => {
  const env = { TOKEN: "${COMPANY_TOKEN}" };
  const broken = destinationOf(stdioUpstream({ mode: "exit", env }).pluginType);
  const { failure } = await workbench.upstreams.discover(broken);
  expect(failure?.message).toBe(
    "The server's process exited with code 7. Its last output:\nCannot log in with [hidden]",
  );
  expect((await call(broken, "echo")).failure.message).not.toContain("Cannot log in");
  expect((await workbench.upstreams.health()).get(broken.pluginId)).toMatchObject({
    state: "failing",
    stderr: "Cannot log in with [hidden]\n",
  });

  const working = destinationOf(stdioUpstream({ env }).pluginType);
  const refused = await call(working, "fail", { message: "Bad token s3cret-of-the-company" });
  const message = "Bad token [hidden]";
  expect(refused.failure).toMatchObject({
    delivered: "yes",
    protocolError: { code: -32050, message, data: { message } },
  });
});

test.each([
  [{ command: "no-such-command-here" }, "The command no-such-command-here was not found"],
  [{ cwd: "/no/such/folder" }, "The working folder /no/such/folder does not exist"],
  [{ args: ["${MISSING}"] }, "The variable MISSING is not set"],
  [{ env: { KEY: "${AWB_SECRET_KEY}" } }, "AWB_SECRET_KEY belongs to the workbench"],
])("a bad setting %j is named, and is not worth retrying", async (setting, message) => {
  const { failure } = await call(destinationOf({ ...stdioUpstream().pluginType, ...setting } as any), "echo");
  expect(failure).toMatchObject({
    delivered: "no",
    retryable: false,
    message: expect.stringContaining(message),
  });
});

test("a closed port is known not to have got the call", async () => {
  const url = `http://127.0.0.1:${await freePort()}/mcp`;
  const { failure } = await call(destinationOf({ type_name: "mcp", transport: "http", url }), "echo");
  expect(failure).toMatchObject({
    delivered: "no",
    retryable: true,
    message: expect.stringContaining("ECONNREFUSED"),
  });
});

test("a 401 hands over its challenge, and a credential's connection serves no other user", async () => {
  const upstream = await startUpstream({
    intercept: (request, response) =>
      !request.headers.authorization &&
      response.writeHead(401, { "www-authenticate": 'Bearer realm="x"' }).end(),
  });
  const plugin = destinationOf(upstream.pluginType);
  const as = (userId: string) => ({
    caller: callerNamed(userId),
    credential: {
      userId,
      token: `token-${userId}`,
      headers: { Authorization: `Bearer token-${userId}` },
      env: {},
    },
  });
  for (const userId of ["a", "b", "a"]) await call(plugin, "echo", {}, as(userId));

  expect((await call(plugin, "echo")).failure).toMatchObject({
    delivered: "no",
    challenge: 'Bearer realm="x"',
  });
  const [a, b, again] = upstream.calls.map(({ headers }) => headers);
  expect([a!.authorization, b!.authorization]).toEqual(["Bearer token-a", "Bearer token-b"]);
  expect(b!["mcp-session-id"]).not.toBe(a!["mcp-session-id"]);
  expect(again!["mcp-session-id"]).toBe(a!["mcp-session-id"]);
});

test("a trial leaves no process and no health behind", async () => {
  const upstream = stdioUpstream({ env: { TOKEN: "${secret:TOKEN}" } });
  const plugin = destinationOf(upstream.pluginType);
  const found = await workbench.upstreams.discover(plugin, { trialSecrets: { TOKEN: "typed just now" } });
  expect(found.failure).toBeUndefined();
  expect(upstream.livePids()).toEqual([]);
  expect((await workbench.upstreams.health()).has(plugin.pluginId)).toBe(false);
});
