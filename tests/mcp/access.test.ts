import { once } from "node:events";
import { request as httpRequest } from "node:http";
import { beforeAll, expect, test, vi } from "vitest";
import { addPlugin, HELD } from "../support/catalog.ts";
import { messagesOf, post, rawRequest, textOf } from "../support/mcp.ts";
import { addPerson, disablePerson, type Person, revokeKeyById } from "../support/people.ts";
import { startUpstream, stdioUpstream } from "../support/upstreams.ts";
import { auditRecords, startReplica, startWorkbench, type TestWorkbench } from "../support/workbench.ts";
import { callOf, INITIALIZE, PING } from "./messages.ts";

let workbench: TestWorkbench;
let member: Person;
const stdio = stdioUpstream();

beforeAll(async () => {
  workbench = await startWorkbench();
  member = await addPerson(workbench, "member");
  await addPlugin(workbench, { plugin_id: "stdio", plugin_type: stdio.pluginType });
  await addPlugin(workbench, {
    plugin_id: "held",
    plugin_type: (await startUpstream()).pluginType,
    default_governance: HELD,
  });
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
