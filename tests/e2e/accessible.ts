import AxeBuilder from "@axe-core/playwright";
import { expect, type Page } from "@playwright/test";

/** The themes differ in nothing else. */
const COLOUR_RULES = ["color-contrast", "link-in-text-block"];

/** What axe finds on the page as it stands, in both themes. */
export async function accessibilityProblems(page: Page) {
  const problems: string[] = [];
  for (const colorScheme of ["dark", "light"] as const) {
    await page.emulateMedia({ colorScheme });
    // Legacy mode spares a second page for each run, and loses only frames, of which there are none.
    const axe = new AxeBuilder({ page }).setLegacyMode().options({ resultTypes: ["violations"] });
    const { violations } = await (colorScheme === "dark" ? axe.withRules(COLOUR_RULES) : axe).analyze();
    problems.push(
      ...violations.map(({ id, nodes }) => `${colorScheme}, ${id}: ${nodes[0]!.html.slice(0, 150)}`),
    );
  }
  return problems;
}

export async function expectAccessible(page: Page) {
  expect(await accessibilityProblems(page)).toEqual([]);
}
