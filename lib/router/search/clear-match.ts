import type { ResolvedTool } from "../../models/resolved.ts";
import { parseQuery } from "./query.ts";
import type { Match } from "./rank.ts";
import { actionsIn, isEveryday, synonymsOf } from "./related.ts";
import { termsOf } from "./words.ts";

/** How far the best match must be ahead of the runner-up: in points, and as a share of its own score. */
const LEADS = {
  usual: { points: 2, share: 0.35 },
  /** The task names an action, and has no word that the tool's text lacks. */
  explained: { points: 1, share: 0.35 },
  /** The task says the tool's name, action and object, and no rival's. */
  named: { points: 0, share: 0.2 },
};
/** A long task can hold a name, or build up a lead, by chance. Chance grows as the root of its length. */
const WORDS_PER_NAME_WORD = 3;
const CHANCE_LEAD = 0.7;
const NEGATION = /\b(not|never|cannot)\b|n['’]t\b|不要/i;
const HARMLESS_ACTIONS = [
  "find",
  "get",
  "list",
  "calculate",
  "convert",
  "check",
  "summarize",
  "analyze",
  "recommend",
];

/** The best match, when it is safe to run without asking. `matches` must hold its rivals too. */
export function clearMatch(task: string, [best, ...rivals]: Match[]): ResolvedTool | undefined {
  if (!best) return undefined;
  const { tool, score } = best;
  if (best.exact) return rivals[0]?.exact ? undefined : tool;
  const terms = [...parseQuery(task).terms.keys()];
  if (NEGATION.test(task) || asksForOtherAction(terms, tool)) return undefined;

  const lead = score - (rivals[0]?.score ?? 0);
  const leadsBy = ({ points, share }: typeof LEADS.usual): boolean => lead >= points && lead >= share * score;
  const { length } = termsOf(task);
  const isAhead = leadsBy(LEADS.usual) && lead >= CHANCE_LEAD * Math.sqrt(length);
  const said = lengthOfNameSaid(terms, tool);
  const isNamed =
    said > 0 &&
    said * WORDS_PER_NAME_WORD >= length &&
    rivals.every((rival) => lengthOfNameSaid(terms, rival.tool) < said);
  const isExplained = actionsIn(terms).length > 0 && !saysMore(task, tool);
  const isClear = isAhead || (isNamed && leadsBy(LEADS.named)) || (isExplained && leadsBy(LEADS.explained));
  return isClear ? tool : undefined;
}

/** Whether the task has words, perhaps values, that the tool's own text does not account for. */
export function saysMore(task: string, { name, description, plugin }: ResolvedTool): boolean {
  const own = termsOf(`${name}\n${description}\n${plugin.pluginId}\n${plugin.name}`);
  return termsOf(task).some((term) => !isEveryday(term) && !isAmong(own, term));
}

/** 0 unless the name is an action with an object, and the task has all of its words. */
function lengthOfNameSaid(terms: string[], tool: ResolvedTool): number {
  const name = termsOf(tool.name);
  return name.length > 1 && actionsIn(name).length > 0 && name.every((term) => isAmong(terms, term))
    ? name.length
    : 0;
}

/** "Which backups are stale?" has much in common with a tool that deletes them, and the other way round. */
function asksForOtherAction(terms: string[], tool: ResolvedTool): boolean {
  const asked = actionsIn(terms);
  const described = termsOf(tool.description);
  const main = actionsIn([...termsOf(tool.name), ...described.slice(0, 1)]);
  if (main.length === 0) return asked.includes("delete") && !actionsIn(described).includes("delete");
  if (main.includes("delete") !== asked.includes("delete")) return true;
  if (asked.length === 0) return !main.some((action) => HARMLESS_ACTIONS.includes(action));
  const offered = [...main, ...actionsIn(described)];
  return !asked.some((action) => offered.includes(action));
}

function isAmong(terms: string[], term: string): boolean {
  return [term, ...synonymsOf(term)].some((form) => terms.includes(form));
}
