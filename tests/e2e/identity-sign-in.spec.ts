import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { countAttempt, MAX_ATTEMPTS, strangersCounter } from "../../lib/identity/sign-in/throttle.ts";
import type { Services } from "../../lib/workbench.ts";
import { scratchDir } from "../support/cleanup.ts";
import { addPerson, changePerson, disablePerson } from "../support/people.ts";
import { startServer, type TestServer, WITHOUT_SAMPLES } from "../support/processes.ts";
import { expectAccessible } from "./accessible.ts";
import { signInAs, submitSetup, submitSignIn } from "./sign-in.ts";
import { cleanUp, expect, servicesOf, test } from "./test.ts";

const password = "a long enough password";
let server: TestServer;
let services: Services;

test.beforeAll(async () => {
  server = await startServer({ TA_AUTHORIZER_CLASS: "DummyAuthorizer" }, WITHOUT_SAMPLES);
  services = await servicesOf(server);
});
test.afterAll(cleanUp);

test("the set-up link creates the first admin once, who is warned of DummyAuthorizer", async ({ page }) => {
  await page.goto(server.url);
  await expect(page.getByText("There is no admin yet")).toBeVisible();
  await expectAccessible(page);

  const [link] = await server.waitFor(/http:\S+\/setup\?token=\w+/);
  await page.goto(link);
  await expectAccessible(page);
  await submitSetup(page, link, { email: "first@example.com", password, audience: "Just me" });
  await expect(page.getByRole("button", { name: /first@example.com/ })).toBeVisible();
  await expect(page.getByText("Agents are not authenticated.")).toBeVisible();

  await page.goto(link);
  await expect(page.getByRole("heading", { name: "This workbench is set up" })).toBeVisible();
});

for (const host of ["127.0.0.1", "localhost"]) {
  test(`at ${host}, signing in leads back to the page that was asked for`, async ({ page, context }) => {
    const { email } = await addPerson(services, "member", { password });
    const origin = server.url.replace("127.0.0.1", host);
    await page.goto(`${origin}/forbidden?from=link`);

    await submitSignIn(page, email, "not the password");
    await expect(page.getByText("Wrong e-mail address or password.")).toBeVisible();
    await expect(page.getByLabel("E-mail")).toHaveValue(email);
    await submitSignIn(page, email.toUpperCase(), password);
    await expect(page).toHaveURL(`${origin}/forbidden?from=link`);

    const cookies = await context.cookies();
    await page.getByRole("button", { name: email }).click();
    await page.getByRole("menuitem", { name: "Sign out" }).click();
    await expect(page.getByRole("heading", { name: "Sign in" })).toBeVisible();

    // A copy of the cookie is worth nothing afterwards.
    await context.addCookies(cookies);
    await page.goto(origin);
    await expect(page).toHaveURL(`${origin}/sign-in`);
  });
}

test("open tabs follow a change of role, and a disabled user's are thrown out", async ({ page, context }) => {
  const person = await signInAs(page, services, "member");
  const tabs = [page, await context.newPage()];
  for (const tab of tabs) await tab.goto(`${server.url}/forbidden`, { waitUntil: "load" });
  await Promise.all(tabs.map((tab) => tab.getByRole("button", { name: person.email }).click()));
  for (const tab of tabs) await expect(tab.getByRole("menu")).toBeVisible();

  await changePerson(services, person, { role: "auditor" });
  for (const tab of tabs) await expect(tab.getByRole("link", { name: "Audit log" })).toBeVisible();
  await disablePerson(services, person);
  for (const tab of tabs) await expect(tab).toHaveURL(/\/sign-in/);
});

test("strangers' guesses lock out only a browser that has not signed in before", async ({
  page,
  context,
}) => {
  const { email } = await addPerson(services, "member", { password });
  async function signInAfterClearing(name: RegExp) {
    await page.goto("about:blank");
    await context.clearCookies({ name });
    await page.goto(`${server.url}/sign-in?next=/forbidden`);
    await submitSignIn(page, email, password);
  }
  await signInAfterClearing(/session/);
  await expect(page).toHaveURL(`${server.url}/forbidden`);
  for (let count = 0; count < MAX_ATTEMPTS; count++) await countAttempt(services, strangersCounter(email));

  await signInAfterClearing(/session/);
  await expect(page).toHaveURL(`${server.url}/forbidden`);
  await signInAfterClearing(/session|browser/);
  await expect(page.getByText("Too many attempts.")).toBeVisible();
});

test("an admin's import is not cut at the 10 MB that Next buffers for its proxy", async ({ page }) => {
  await signInAs(page, services, "admin");
  const hydrated = page.waitForResponse("**/api/approvals/count");
  await page.goto(`${server.url}/catalog/import`);
  await hydrated;
  const file = join(scratchDir(), "mcp.json");
  writeFileSync(file, `${" ".repeat(11_000_000)}{"mcpServers": {"at-the-end": {"command": "node"}}}`);
  await page.locator("input[type=file]").setInputFiles(file);
  await page.getByRole("button", { name: "Preview" }).click();
  await expect(page.getByText("at-the-end").first()).toBeVisible();
});

test("a stranger's server action is refused for its size before it is read", async ({ request }) => {
  const response = await request.post(`${server.url}/sign-in`, {
    headers: { "next-action": "any" },
    data: "x".repeat(1024 * 1024 + 1),
  });
  expect(response.status()).toBe(413);
});
