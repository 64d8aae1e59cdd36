import type { Page } from "@playwright/test";
import { startServer } from "../support/processes.ts";
import { submitSetup } from "./sign-in.ts";
import { cleanUp, expect, test } from "./test.ts";

// A newcomer who presses only what the checklist offers, and keeps every default.
test.afterAll(cleanUp);

const PASSWORD = "a long enough password";
const button = (page: Page, name: string) => page.getByRole("button", { name, exact: true });

async function takeStep(page: Page, name: string) {
  await page.getByRole("link", { name: "Overview" }).click();
  await page.getByRole("main").getByRole("link", { name, exact: true }).click();
}

async function acceptInvitation(page: Page, link: string) {
  await page.goto(link);
  await page.getByLabel("Password").fill(PASSWORD);
  await button(page, "Save and sign in").click();
}

async function invite(page: Page) {
  await takeStep(page, "Invite");
  await page.getByRole("dialog").getByLabel("E-mail").fill("reviewer@example.com");
  await button(page, "Create invitation").click();
  const link = await page.getByText(/password\?token/).innerText();
  await button(page, "Done").click();
  return link;
}

for (const audience of ["Just me", "A team"] as const) {
  test(`the checklist leads to the first approved call: ${audience}`, async ({ page, browser }) => {
    const server = await startServer();
    const [link] = await server.waitFor(/http\S+\/setup\S+(?=\n)/);
    await submitSetup(page, link, { email: "admin@example.com", password: PASSWORD, audience });
    const invitation = audience === "A team" && (await invite(page));

    await takeStep(page, "Connect");
    await button(page, "Create key").click();
    await expect(page.getByText("This key is shown only now.")).toBeVisible();

    await takeStep(page, "Try it");
    await page.getByLabel("path", { exact: true }).fill("hello.md");
    await page.getByLabel("content", { exact: true }).fill("Hello");
    await button(page, "Call").click();
    await expect(page.getByText("The call is held")).toBeVisible();
    await takeStep(page, "Open the inbox");
    await page.waitForURL("**/approvals");

    const reviewer = invitation ? await browser.newPage() : page;
    if (invitation) await acceptInvitation(reviewer, invitation);
    await reviewer.getByRole("link", { name: /filesystem-write_file/ }).click();
    await button(reviewer, "Approve").click();
    await expect(reviewer.getByText("Nothing is waiting")).toBeVisible();
    if (invitation) await reviewer.close();

    await expect(async () => {
      await page.goto(server.url);
      await expect(page.getByRole("link", { name: "Succeeded 1" })).toBeVisible({ timeout: 1000 });
    }).toPass();
    await expect(page.getByText("Get to your first approved call")).toHaveCount(0);
  });
}
