import type { ResolvedTool } from "../../models/resolved.ts";
import type { Match } from "./rank.ts";
import { actionsIn, isEveryday, synonymsOf } from "./related.ts";
import { termsOf } from "./words.ts";

/** How far ahead of the runner-up the best match must be: in points, and as a share of its own score. */
const MIN_LEAD = 2;
const MIN_LEAD_SHARE = 0.35;
const NEGATION = /\b(not|never|cannot)\b|n['’]t\b|不要|别/i;

/** The best match, when it is safe to run without asking. `matches` must hold the runner-up, if there is one. */
export function clearMatch(task: string, [best, second]: Match[]): ResolvedTool | undefined {
  if (!best) return undefined;
  if (best.exact) return second?.exact ? undefined : best.tool;
  const lead = best.score - (second?.score ?? 0);
  const isAhead = lead >= MIN_LEAD && lead >= MIN_LEAD_SHARE * best.score;
  return isAhead && !NEGATION.test(task) && !asksForOtherAction(task, best.tool) ? best.tool : undefined;
}

/** Whether the task has words, perhaps values, that the tool's own text does not account for. */
export function saysMore(task: string, { name, description, plugin }: ResolvedTool): boolean {
  const own = new Set(termsOf(`${name}\n${description}\n${plugin.pluginId}\n${plugin.name}`));
  return termsOf(task).some(
    (term) => !isEveryday(term) && ![term, ...synonymsOf(term)].some((form) => own.has(form)),
  );
}

/** "Delete the knowledge graph" has much in common with a tool that reads it, and the other way round. */
function asksForOtherAction(task: string, tool: ResolvedTool): boolean {
  const asked = actionsIn(termsOf(task));
  const named = actionsIn(termsOf(tool.name));
  if (named.includes("delete") !== asked.includes("delete") && named.length > 0) return true;
  const offered = [...named, ...actionsIn(termsOf(tool.description))];
  return asked.length > 0 && named.length > 0 && !asked.some((action) => offered.includes(action));
}
