import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { expect, type Page } from "@playwright/test";

const AXE = readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8");
/** The themes differ in nothing else. */
const COLOUR_RULES = ["color-contrast", "link-in-text-block"];
/** No rule that is on needs the style sheets preloaded. */
const OPTIONS = { resultTypes: ["violations"], preload: { assets: ["media"] } };

/** What axe finds on the page as it stands, in both themes. Loading axe takes longer than running it. */
export async function accessibilityProblems(page: Page) {
  if (!(await page.evaluate(() => "axe" in window))) await page.evaluate(`${AXE};0`);
  const problems: string[] = [];
  for (const colorScheme of ["dark", "light"] as const) {
    await page.emulateMedia({ colorScheme });
    const found: string[] = await page.evaluate(
      async (options) => {
        const { violations } = await (window as any).axe.run(options);
        return violations.map(({ id, nodes }: any) => `${id}: ${nodes[0].html.slice(0, 150)}`);
      },
      colorScheme === "dark" ? { ...OPTIONS, runOnly: COLOUR_RULES } : OPTIONS,
    );
    problems.push(...found.map((problem) => `${colorScheme}, ${problem}`));
  }
  return problems;
}

export async function expectAccessible(page: Page) {
  expect(await accessibilityProblems(page)).toEqual([]);
}
