import { addServiceAccount } from "../../lib/identity/users/add.ts";
import { OPERATOR } from "../../lib/models/actor.ts";
import { addPlugin } from "../support/catalog.ts";
import { addKey, addPerson } from "../support/people.ts";
import { startServer, type TestServer, WITHOUT_SAMPLES } from "../support/processes.ts";
import { startUpstream } from "../support/upstreams.ts";
import { call } from "../vault/linking.ts";
import { startProtectedServer, startProvider } from "../vault/provider.ts";
import { signInAs, submitSignIn } from "./sign-in.ts";
import { cleanUp, expect, servicesOf, test } from "./test.ts";

test.describe.configure({ mode: "serial" });

let server: TestServer;
let services: Awaited<ReturnType<typeof servicesOf>>;
test.beforeAll(async () => {
  server = await startServer({ AWB_ALLOW_PRIVATE_ADDRESSES: "127.0.0.1" }, WITHOUT_SAMPLES);
  services = await servicesOf(server);
});
test.afterAll(cleanUp);

async function answerProvider(page: any, account: string, button = "Allow") {
  await page.getByRole("button", { name: "Continue to sign in" }).click();
  await page.getByLabel("Account").fill(account);
  await page.getByRole("button", { name: button }).click();
}

test("an admin links a server that answers 401, which discovers its tools", async ({ page }) => {
  const provider = await startProvider();
  const { url } = await startProtectedServer(provider);
  await addPlugin(services, {
    plugin_id: "notes",
    name: "Notes",
    plugin_type: { type_name: "mcp", transport: "http", url },
  });
  await signInAs(page, services, "admin");

  await page.goto(`${server.url}/connections/link?plugin=notes`);
  await expect(page.getByText(provider.url)).toBeVisible();
  await page.getByRole("button", { name: "Use this provider" }).click();
  await answerProvider(page, "admin-account");

  await expect(page.getByText("Notes is linked.")).toBeVisible();
  await expect.poll(() => services.catalog.snapshot().tools.has("notes-whoami")).toBe(true);
});

test("a member follows the agent's link under localhost, declines, links and revokes", async ({ page }) => {
  const password = "a long enough password";
  const member = await addPerson(services, "member", { password });
  const { url } = await call(services, member.agent, "notes-whoami");
  const onLocalhost = url.replace("127.0.0.1", "localhost");

  await page.goto(onLocalhost);
  await submitSignIn(page, member.email, password);
  await answerProvider(page, "", "Deny");
  await expect(
    page.getByText("The account was not linked. The provider refused: access_denied."),
  ).toBeVisible();

  await page.getByRole("link", { name: "Link", exact: true }).click();
  await answerProvider(page, "member-account");
  await expect(page.getByText("Notes is linked.")).toBeVisible();
  expect(new URL(page.url()).hostname).toBe("localhost");
  expect(await call(services, member.agent, "notes-whoami")).toBe("member-account");

  await page.getByRole("button", { name: "Revoke" }).click();
  await page.getByRole("button", { name: "Revoke connection" }).click();
  await expect(page.getByText("Not linked", { exact: true })).toBeVisible();
  expect(await call(services, member.agent, "notes-whoami")).toMatchObject({ status: "connect_required" });
});

test("a pasted token goes in the plugin's header, and another person's link offers nothing", async ({
  page,
}) => {
  const upstream = await startUpstream();
  const auth = { auth_type: "token", header: "X-Api-Key", instructions: "Make one under Settings." } as const;
  await addPlugin(services, { plugin_id: "wiki", name: "Wiki", plugin_type: upstream.pluginType, auth });
  const [member, other] = [await signInAs(page, services, "member"), await addPerson(services, "member")];

  await page.goto((await call(services, other.agent, "wiki-echo")).url);
  await expect(page.getByText("This is for another user's agent")).toBeVisible();
  await expect(page.getByLabel("Personal token")).toHaveCount(0);

  await page.goto((await call(services, member.agent, "wiki-echo")).url);
  await page.getByLabel("Personal token").fill("personal-token");
  await page.getByRole("button", { name: "Save token" }).click();
  await expect(page.getByText("Wiki is linked.")).toBeVisible();
  await call(services, member.agent, "wiki-echo");
  expect(upstream.calls).toMatchObject([{ headers: { "x-api-key": "personal-token" } }]);
});

test("an admin links an account for a service account, from its page", async ({ page }) => {
  const service = await addServiceAccount(services, OPERATOR, { name: "nightly", role: "member" });
  const { caller } = await addKey(services, service);
  await signInAs(page, services, "admin");
  await page.goto(`${server.url}/people/${service.id}`);
  const notes = page.getByRole("listitem").filter({ hasText: "Notes" });
  await notes.getByRole("link", { name: "Link", exact: true }).click();
  await expect(page.getByText("Agents that act as nightly")).toBeVisible();
  await answerProvider(page, "robot-account");

  await expect(notes.getByRole("button", { name: "Revoke" })).toBeVisible();
  expect(await call(services, caller, "notes-whoami")).toBe("robot-account");
});
