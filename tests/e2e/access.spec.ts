import { createRequire } from "node:module";
import { hasRole, ROLES, type Role } from "../../lib/models/actor.ts";
import type { Services } from "../../lib/workbench.ts";
import { addPlugin, HELD } from "../support/catalog.ts";
import { outcomeOf, rawRequest } from "../support/mcp.ts";
import { addKey, addPerson, type Person } from "../support/people.ts";
import { startServer, type TestServer, WITHOUT_SAMPLES } from "../support/processes.ts";
import { startUpstream } from "../support/upstreams.ts";
import {
  ACCESS,
  form,
  MISSING,
  PASSWORD,
  PASSWORD_USER,
  type Row,
  THEIR_KEY,
  THEIR_REQUEST,
  type Who,
} from "./access-table.ts";
import { discoverTargets, type Target } from "./access-targets.ts";
import { sessionCookie } from "./sign-in.ts";
import { cleanUp, expect, servicesOf, test } from "./test.ts";

/** What the browser itself encodes a server action's arguments with. */
const { encodeReply } = createRequire(import.meta.url)(
  "next/dist/compiled/react-server-dom-turbopack/client.node",
);

/** The last is an admin who brings every credential but the one that this door takes. */
const VISITORS = [...ROLES, "nobody", "wrong credential"] as const;
type Visitor = (typeof VISITORS)[number];

let server: TestServer;
let services: Services;
let other: Person;
const people = {} as Record<Role, Person & { cookie: string }>;

const cookieOf = (person: Person) =>
  sessionCookie(services, person).then(({ name, value }) => `${name}=${value}`);

test.beforeAll(async () => {
  server = await startServer({ AWB_APPROVAL_WAIT_SECONDS: "0" }, WITHOUT_SAMPLES);
  services = await servicesOf(server);
  const { pluginType } = await startUpstream();
  await addPlugin(services, { plugin_id: "held", plugin_type: pluginType, default_governance: HELD });
  for (const role of ROLES) {
    const person = await addPerson(services, role);
    people[role] = { ...person, cookie: await cookieOf(person) };
  }
  other = await addPerson(services, "member", { email: PASSWORD_USER, password: PASSWORD });
  const headers = { authorization: `Bearer ${other.apiKey}` };
  await expect
    .poll(async () => (await fetch(`${server.url}/api/v1/approvals`, { headers })).status)
    .toBe(200);
});
test.afterAll(cleanUp);

test("the table lists every page, server action and route, and nothing else", () => {
  const names = discoverTargets().map(({ name }) => name);
  const missing = names.filter((name) => !(name in ACCESS)).map((name) => `  "${name}": "admin",`);
  expect(
    missing.length,
    `Add these rows to tests/e2e/access-table.ts, each with who may use it:\n${missing.join("\n")}`,
  ).toBe(0);
  expect(
    Object.keys(ACCESS).filter((name) => !names.includes(name)),
    "Remove these rows",
  ).toEqual([]);
});

for (const kind of ["page", "action", "route", "rest"]) {
  test(`every ${kind} lets in exactly those whom the table names`, async () => {
    const targets = discoverTargets().filter((target) => target.kind === kind && target.name in ACCESS);
    const wrong: string[] = [];
    for (const target of targets) {
      const entry = ACCESS[target.name]!;
      const row = typeof entry === "string" ? { who: entry } : entry;
      const check = async (visitor: Visitor) => {
        const [wanted, got] = [
          mayUse(row.who, visitor) ? "allowed" : "refused",
          await attempt(target, row, visitor),
        ];
        if (got !== wanted) wrong.push(`${target.name} as ${visitor}: ${got}, not ${wanted}`);
      };
      await Promise.all(VISITORS.map(check));
    }
    expect(targets.length).toBeGreaterThan(0);
    expect(wrong, "A row that broke may need `args` or a `body`").toEqual([]);
  });
}

function mayUse(who: Who, visitor: Visitor): boolean {
  if (who === "anyone" || who === "nobody") return who === "anyone";
  if (visitor === "nobody" || visitor === "wrong credential") return false;
  return who === "user" || hasRole({ role: visitor }, who);
}

/** Makes the real request, and says `allowed`, `refused` or how it broke. */
async function attempt(target: Target, row: Row, visitor: Visitor): Promise<string> {
  const template = {
    path: row.path ?? target.path.replace(/\[[^/]+\]|\{\w+\}/g, MISSING),
    args: row.args ?? [form()],
  };
  const { filled, exists } = await withTheirThings(template);
  const headers = await credentials(
    visitor,
    row.door ?? (target.kind === "rest" ? "api key" : "cookie"),
    row,
  );
  const request: RequestInit = target.actionId
    ? {
        headers: { ...headers, "next-action": target.actionId, origin: server.url },
        body: await encodeReply(filled.args.map(toArgument)),
      }
    : {
        headers: {
          ...headers,
          "content-type": "application/json",
          accept: "application/json, text/event-stream",
        },
        body: row.body === undefined ? undefined : JSON.stringify(row.body),
      };
  const url = `${server.url}${target.kind === "rest" ? "/api/v1" : ""}${filled.path}`;
  const response = await fetch(url, { ...request, method: target.method, redirect: "manual" });
  const streams = response.headers.get("content-type")?.includes("event-stream");
  const text = streams ? String(await response.body?.cancel()) : await response.text();

  const answer = target.actionId ? actionAnswer(response, text) : httpAnswer(response, text);
  if (row.refuses?.(response, text) || (exists && answer === "not found")) return "refused";
  return answer === "not found" ? "allowed" : answer;
}

function actionAnswer({ headers, status }: Response, text: string): string {
  if (headers.has("x-action-redirect")) return "allowed";
  const [result, code] = /^\w+:\{"ok":(?:true|false,"code":"(\w+)")/m.exec(text) ?? [];
  if (!result || code === "unavailable") return `broke (${code ?? status})`;
  if (code === "unauthenticated" || code === "forbidden") return "refused";
  return code === "not_found" ? "not found" : "allowed";
}

/** A page that has begun to stream carries its redirect or its failure in the body. */
function httpAnswer({ headers, status }: Response, text: string): string {
  const redirect = headers.get("location") ?? /NEXT_REDIRECT;\w+;([^;]+)/.exec(text)?.[1] ?? "";
  if (status === 401 || status === 403 || /^\/(sign-in|forbidden)/.test(redirect)) return "refused";
  if (status >= 500 || /digest\\":\\"\d/.test(text)) return `broke (${status})`;
  return status === 404 || text.includes("NEXT_HTTP_ERROR_FALLBACK;404") ? "not found" : "allowed";
}

async function credentials(visitor: Visitor, door: string, row: Row): Promise<Record<string, string>> {
  if (visitor === "nobody") return {};
  const person = people[visitor === "wrong credential" ? "admin" : visitor];
  const cookie = row.endsSession ? await cookieOf(person) : person.cookie;
  const bearer = (api: boolean) => ({ authorization: `Bearer ${api ? person.apiKey : person.agentKey}` });
  if (visitor !== "wrong credential") return door === "cookie" ? { cookie } : bearer(door === "api key");
  return door === "cookie" ? bearer(true) : { cookie, ...bearer(door !== "api key") };
}

async function withTheirThings<T>(template: T) {
  const makers: Record<string, () => Promise<string>> = {
    [THEIR_KEY]: async () => (await addKey(services, other)).id,
    async [THEIR_REQUEST]() {
      const params = { name: "held-echo", arguments: { unique: crypto.randomUUID() } };
      return outcomeOf((await rawRequest(server, other.agentKey, "tools/call", params)).result).approval_id;
    },
  };
  const original = JSON.stringify(template);
  let text = original;
  for (const [mark, make] of Object.entries(makers))
    if (text.includes(mark)) text = text.replaceAll(mark, await make());
  return { filled: JSON.parse(text) as T, exists: text !== original };
}

function toArgument(value: any): unknown {
  if (!value?.form) return value ?? undefined;
  const data = new FormData();
  for (const [name, text] of Object.entries<string>(value.form)) data.set(name, text);
  return data;
}
