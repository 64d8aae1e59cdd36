import type { CallToolResult, ToolAnnotations } from "@modelcontextprotocol/server";
import type { z } from "zod";
import type { Role } from "../../models/actor.ts";

export interface ToolContext {
  /** Who asked for the call. After an approval it is still the requester. */
  caller: { userId: string; email: string; role: Role; groups: readonly string[] };
  /** The caller's own token, for a tool with `auth`. */
  credential: { token: string; headers: Record<string, string> } | null;
  /** Fires when the call is cancelled or runs out of time. */
  signal: AbortSignal;
  /** The workbench's data folder. */
  dataDir: string;
}

/** Text is sent as text, and any other value as JSON. A whole MCP result is sent as it is. */
export type ToolOutput = string | number | boolean | object | CallToolResult | null | undefined;

export interface CodeTool<Input extends z.ZodObject = z.ZodObject> {
  description: string;
  input: Input;
  annotations?: ToolAnnotations;
  /** What it throws reaches the agent as the tool's error. */
  handler(input: z.output<Input>, context: ToolContext): ToolOutput | Promise<ToolOutput>;
}

export interface CodePlugin<Inputs extends Record<string, z.ZodObject> = Record<string, z.ZodObject>> {
  tools: { [Name in keyof Inputs]: CodeTool<Inputs[Name]> };
}

/** A module's default export. The catalog, not the module, says how its tools are governed. */
export function definePlugin<Inputs extends Record<string, z.ZodObject>>(
  plugin: CodePlugin<Inputs>,
): CodePlugin<Inputs> {
  return plugin;
}
