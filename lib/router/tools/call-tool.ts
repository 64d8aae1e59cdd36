import { z } from "zod";
import { answerAsResult } from "../../gateway/answers.ts";
import type { BuiltInTool, RoutingLayer } from "../layer.ts";
import { argumentsSchema, builtIn } from "./built-in.ts";

export const NO_SUCH_TOOL = "There is no such tool. Find one with search_tools, and use its tool_id.";

export function callTool({ catalog, gateway }: RoutingLayer): BuiltInTool {
  return builtIn(
    {
      name: "call_tool",
      title: "Call a tool",
      description:
        "Calls a tool that search_tools or browse_catalog found, and returns that tool's result. A call that " +
        "needs a person's approval may answer that it is pending: follow it with get_approval.",
      input: z.strictObject({
        tool_id: z.string().min(1).max(1000),
        arguments: argumentsSchema.optional().describe("Must fit the tool's input_schema."),
        idempotency_key: z
          .string()
          .min(1)
          .max(1000)
          .optional()
          .describe("A held call that is repeated with the same key and arguments runs at most once."),
      }),
    },
    async (input, context) => {
      // An agent on /mcp knows a tool with a long or unusual id by its listed name.
      const view = catalog.viewFor(context.caller, context.scope);
      const tool = view.tool(input.tool_id) ?? view.toolByName(input.tool_id);
      const answer = await gateway.call({
        ...context,
        tool: { id: tool?.toolId ?? input.tool_id },
        arguments: input.arguments ?? {},
        idempotencyKey: input.idempotency_key,
      });
      return answerAsResult(answer, NO_SUCH_TOOL);
    },
  );
}
