import { z } from "zod";
import { executeTask } from "../execute.ts";
import type { BuiltInTool, RoutingLayer } from "../layer.ts";
import { STRATEGIES } from "../navigators/navigator.ts";
import { argumentsSchema, builtIn, taskSchema } from "./built-in.ts";

export const taskInputSchema = z.strictObject({
  task: taskSchema.describe("One step, in words, with every value that it needs."),
  arguments: argumentsSchema
    .optional()
    .describe("Arguments that you already know. They are passed on unchanged."),
  strategy: z.enum(STRATEGIES).optional().describe("Leave this out for the default."),
  dry_run: z
    .boolean()
    .optional()
    .describe("Shows the choice, its arguments and whether it would be held. Runs nothing."),
});

export function executeTaskTool(layer: RoutingLayer): BuiltInTool {
  return builtIn(
    {
      name: "execute_task",
      title: "Execute a task",
      description:
        "Finds the one tool that does a task, calls it and returns its result. When the choice is not clear or " +
        "a value is missing, it runs nothing and returns the candidates with their schemas, ready for call_tool.",
      input: taskInputSchema,
    },
    (input, context) => executeTask(layer, context, input),
  );
}
