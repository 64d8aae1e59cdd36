import type { CallToolResult } from "@modelcontextprotocol/server";
import { describeProblem, messageOf, problemsOf } from "../../core/errors.ts";
import { isJsonObject } from "../../core/json.ts";
import type { Destination } from "../../models/resolved.ts";
import { Expander } from "../../vault/expand.ts";
import type { VaultLayer } from "../../vault/layer.ts";
import type { UpstreamAnswer, UpstreamCall, UpstreamFailure, Upstreams } from "../layer.ts";
import type { CodeTool, ToolContext } from "./define-plugin.ts";
import { type LoadedTools, loadTools } from "./load-module.ts";

export type CodePlugins = Pick<Upstreams, "callTool" | "discover">;

const LOAD_SECONDS = 20;

/** Runs users' modules in this process. A module is loaded once, so a change to it needs a restart. */
export function createCodePlugins(layer: VaultLayer): CodePlugins {
  const modules = new Map<string, Promise<LoadedTools>>();
  const running = new Set<AbortController>();
  layer.lifecycle.onClose(() => {
    for (const call of running) call.abort(new Error("The workbench stopped while the tool ran."));
  });

  async function load({ type }: Destination): Promise<LoadedTools> {
    if (!layer.settings.allowStdio) throw new Error("AWB_ALLOW_STDIO=false forbids code plugins.");
    if (type.type_name !== "code" || !type.module) throw new Error("The plugin names no module.");
    const path = new Expander(layer, {}).expand(type.module);
    const loading =
      modules.get(path) ??
      within(LOAD_SECONDS, `Loading ${path}`, new AbortController(), () => loadTools(path));
    modules.set(path, loading);
    return loading.catch((error: unknown) => {
      modules.delete(path);
      throw error;
    });
  }

  async function run(tool: CodeTool, call: UpstreamCall): Promise<UpstreamAnswer<CallToolResult>> {
    const controller = new AbortController();
    const cancel = (): void => controller.abort(new Error("The call was cancelled."));
    call.signal?.addEventListener("abort", cancel);
    running.add(controller);
    try {
      const context = contextOf(call, controller.signal, layer.settings.dataDir);
      const { callSeconds, resultBytes } = layer.settings.limits;
      const value = await within(callSeconds, "The tool", controller, () => handle(tool, call, context));
      if (Buffer.byteLength(JSON.stringify(value)) <= resultBytes) return { value };
      return failed(
        `The result is larger than ${resultBytes} bytes, the limit that AWB_MAX_RESULT_BYTES sets.`,
        "yes",
      );
    } catch (error) {
      return failed(messageOf(error), "unknown");
    } finally {
      running.delete(controller);
      call.signal?.removeEventListener("abort", cancel);
    }
  }

  return {
    discover: (plugin) =>
      load(plugin).then(
        (tools) => ({
          value: {
            tools: [...tools.values()].map(({ definition }) => definition),
            server: { capabilities: { tools: {} } },
            warnings: [],
          },
        }),
        (error: unknown) => failed(messageOf(error), "no"),
      ),

    callTool: (plugin, call) =>
      load(plugin).then(
        (tools) => {
          const tool = tools.get(call.name)?.tool;
          if (call.signal?.aborted) return failed("The call was cancelled.", "no");
          return tool ? run(tool, call) : failed(`The module has no tool named ${call.name}.`, "no");
        },
        (error: unknown) => failed(messageOf(error), "no"),
      ),
  };
}

function failed(message: string, delivered: UpstreamFailure["delivered"]): { failure: UpstreamFailure } {
  return { failure: { message, delivered, retryable: false } };
}

/** Rejects on abort or time-out even when `work` ignores both. */
function within<T>(
  seconds: number,
  what: string,
  controller: AbortController,
  work: () => Promise<T>,
): Promise<T> {
  const timer = setTimeout(
    () => controller.abort(new Error(`${what} took longer than ${seconds} s.`)),
    seconds * 1000,
  );
  return new Promise<T>((resolve, reject) => {
    controller.signal.addEventListener("abort", () => reject(controller.signal.reason));
    work().then(resolve, reject);
  }).finally(() => clearTimeout(timer));
}

function contextOf({ caller, credential }: UpstreamCall, signal: AbortSignal, dataDir: string): ToolContext {
  return {
    caller: { userId: caller.userId, email: caller.email, role: caller.role, groups: [...caller.groups] },
    credential: credential && { token: credential.token, headers: { ...credential.headers } },
    signal,
    dataDir,
  };
}

async function handle(tool: CodeTool, call: UpstreamCall, context: ToolContext): Promise<CallToolResult> {
  try {
    // The JSON Schema was checked already, but it cannot hold refinements, defaults or transforms.
    const input = await tool.input.safeParseAsync(call.arguments);
    if (!input.success)
      throw new Error(`Invalid arguments: ${problemsOf(input.error).map(describeProblem).join("; ")}`);
    return resultOf(await tool.handler(input.data, context));
  } catch (error) {
    const token = call.credential?.token;
    const text = token ? messageOf(error).replaceAll(token, "[secret]") : messageOf(error);
    return { isError: true, content: [{ type: "text", text }] };
  }
}

function resultOf(output: unknown): CallToolResult {
  if (typeof output === "string") return { content: [{ type: "text", text: output }] };
  const text = JSON.stringify(output);
  if (text === undefined) return { content: [] };
  const value = JSON.parse(text);
  if (!isJsonObject(value)) return { content: [{ type: "text", text }] };
  const isResult =
    Array.isArray(value.content) && value.content.every((block) => typeof block?.type === "string");
  return isResult
    ? (value as CallToolResult)
    : { content: [{ type: "text", text }], structuredContent: value };
}
