import { test as base, expect, type Page } from "@playwright/test";
import { openServices } from "../../lib/workbench.ts";
import { cleanUp, onCleanup } from "../support/cleanup.ts";
import type { TestServer } from "../support/processes.ts";

/** Fails any test in which a page logs an error or throws. Call `test.afterAll(cleanUp)` in each file. */
export const test = base.extend<{ browserErrors: string[] }>({
  browserErrors: [
    async ({ context }, use) => {
      const errors: string[] = [];
      context.on("weberror", (event) => errors.push(event.error().message));
      context.on("console", (message) => {
        if (message.type() === "error") errors.push(`${message.text()} (${message.location().url})`);
      });
      await use(errors);
      expect(errors).toEqual([]);
    },
    { auto: true },
  ],
  async context({ context }, use) {
    await use(context.on("page", waitForReactAfterGoto));
  },
});

/** A click or a key before React has taken the page over would be lost. Next adds the announcer once it has. */
function waitForReactAfterGoto(page: Page) {
  const goto = page.goto.bind(page);
  page.goto = async (url, options) => {
    const response = await goto(url, options);
    const isConsole = await page.evaluate(() => "__next_f" in window).catch(() => false);
    if (isConsole) await page.locator("next-route-announcer").waitFor({ state: "attached" });
    return response;
  };
}

/**
 * Opens a running server's database from the test, as a command would, to set things up quickly.
 * A change returns once the server has it too.
 */
export async function servicesOf(server: TestServer) {
  const env = { PATH: process.env.PATH, ...server.env, AWB_PUBLIC_URL: server.url, AWB_LOG_LEVEL: "silent" };
  const services = await openServices({ env });
  onCleanup(() => services.lifecycle.close());
  const change: typeof services.change = async (actor, work) => {
    const result = await services.change(actor, work);
    await (await fetch(`${server.url}/readyz`)).text();
    return result;
  };
  return { ...services, change };
}

export { cleanUp, expect };
