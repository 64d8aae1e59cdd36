// The tools that the conformance suite's scenarios ask a server to have, under the names that they give.
import { createHmac, randomBytes } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { MissingRequiredClientCapabilityError, ProtocolError } from "@modelcontextprotocol/server";

export const PIXEL =
  "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mP8z8BQDwAEhQGAhKmMIQAAAABJRU5ErkJggg==";
const SILENCE = "UklGRiQAAABXQVZFZm10IBAAAAABAAEAQB8AAEAfAAABAAgAZGF0YQAAAAA=";
const STATE_KEY = randomBytes(32);

export interface FixtureCall {
  args: any;
  /** The SDK's view of the request. */
  request: any;
  capabilities: any;
  announce(list: "tools" | "prompts"): void;
}

export const textBlock = (text: string) => ({ type: "text", text });
export const imageBlock = { type: "image", data: PIXEL, mimeType: "image/png" };
export const resourceBlock = (uri: string, text: string) => ({
  type: "resource",
  resource: { uri, mimeType: "text/plain", text },
});
const say = (text: string) => ({ content: [textBlock(text)] });

const form = (message: string, properties: object) => ({
  method: "elicitation/create",
  params: { message, requestedSchema: { type: "object", properties } },
});
export const askFor = (field: string, type = "string") =>
  form(`Please give ${field}.`, { [field]: { type } });
const sample = (prompt: string) => ({
  method: "sampling/createMessage",
  params: { messages: [{ role: "user", content: textBlock(prompt) }], maxTokens: 100 },
});
const ROOTS = { method: "roots/list", params: {} };

const signed = (state: string) => `${state}.${createHmac("sha256", STATE_KEY).update(state).digest("hex")}`;

/** Asks until every question has its answer. With a `state`, the retry must also bring that back intact. */
export function needing(
  request: any,
  inputRequests: Record<string, object>,
  done: (answers: any) => object,
  state?: string,
) {
  const answers = request.inputResponses ?? {};
  const given = request.requestState();
  if (given !== undefined && given !== signed(given.split(".")[0]))
    throw new ProtocolError(-32602, "Altered state");
  if (Object.keys(inputRequests).every((key) => answers[key]) && (!state || given === signed(state)))
    return done(answers);
  return { resultType: "input_required", inputRequests, ...(state && { requestState: signed(state) }) };
}

const report = (answers: unknown) => say(`state-ok ${JSON.stringify(answers)}`);
/** The older way to ask, which only a connection of that generation has. */
const push = async ({ request }: FixtureCall, question: object) => report(await request.send(question));
const choices = (...names: string[]) => names.map((name) => ({ const: name, title: name.toUpperCase() }));

async function inSteps(step: (index: number) => Promise<void>) {
  for (const index of [0, 1, 2]) await step(index).then(() => sleep(50));
  return say("Done");
}

const logThrice = ({ request }: FixtureCall) => inSteps((index) => request.log("info", `Step ${index}`));
const askName = ({ request }: FixtureCall) => needing(request, { user_name: askFor("name") }, report);
const confirm = ({ request }: FixtureCall) =>
  needing(request, { confirm: askFor("ok", "boolean") }, report, "confirming");

export const TOOLS: Record<string, (call: FixtureCall) => object | Promise<object>> = {
  test_simple_text: () => say("Plain text"),
  test_image_content: () => ({ content: [imageBlock] }),
  test_audio_content: () => ({ content: [{ type: "audio", data: SILENCE, mimeType: "audio/wav" }] }),
  test_embedded_resource: () => ({ content: [resourceBlock("test://embedded-resource", "Embedded")] }),
  test_multiple_content_types: () => ({
    content: [textBlock("Mixed"), imageBlock, resourceBlock("test://mixed", "Part")],
  }),
  test_error_handling: () => ({ ...say("This tool always fails"), isError: true }),
  test_tool_with_logging: logThrice,
  test_logging_tool: logThrice,
  test_tool_with_progress: ({ request }) =>
    inSteps(async (index) => {
      const progressToken = request._meta?.progressToken;
      if (progressToken === undefined) return;
      await request.notify({
        method: "notifications/progress",
        params: { progressToken, progress: index * 50, total: 100 },
      });
    }),

  test_sampling: (call) => push(call, sample(call.args.prompt)),
  test_elicitation: (call) =>
    push(call, form(call.args.message, { username: { type: "string" }, email: { type: "string" } })),
  test_elicitation_sep1034_defaults: (call) =>
    push(
      call,
      form("Check these", {
        name: { type: "string", default: "John Doe" },
        age: { type: "integer", default: 30 },
        score: { type: "number", default: 95.5 },
        status: { type: "string", enum: ["active", "inactive", "pending"], default: "active" },
        verified: { type: "boolean", default: true },
      }),
    ),
  test_elicitation_sep1330_enums: (call) =>
    push(
      call,
      form("Choose", {
        untitledSingle: { type: "string", enum: ["option1", "option2", "option3"] },
        titledSingle: { type: "string", oneOf: choices("value1", "value2") },
        legacyEnum: { type: "string", enum: ["opt1", "opt2"], enumNames: ["First", "Second"] },
        untitledMulti: { type: "array", items: { type: "string", enum: ["option1", "option2", "option3"] } },
        titledMulti: { type: "array", items: { anyOf: choices("value1", "value2") } },
      }),
    ),

  test_missing_capability({ capabilities }) {
    if (capabilities.sampling) return say("The client can sample");
    throw new MissingRequiredClientCapabilityError({ requiredCapabilities: { sampling: {} } });
  },
  test_trigger_tool_change: ({ announce }) => say(String(announce("tools"))),
  test_trigger_prompt_change: ({ announce }) => say(String(announce("prompts"))),
  test_streaming_elicitation: askName,
  test_input_required_result_elicitation: askName,
  test_input_required_result_sampling: ({ request }) =>
    needing(request, { capital_question: sample("Name a capital") }, report),
  test_input_required_result_list_roots: ({ request }) => needing(request, { client_roots: ROOTS }, report),
  test_input_required_result_request_state: confirm,
  test_input_required_result_tampered_state: confirm,
  test_input_required_result_multiple_inputs: ({ request }) =>
    needing(
      request,
      { user_name: askFor("name"), greeting: sample("Greet"), client_roots: ROOTS },
      report,
      "three",
    ),
  test_input_required_result_multi_round({ request }) {
    const second = () => needing(request, { step2: askFor("color") }, report, "second");
    return request.requestState() === signed("second")
      ? second()
      : needing(request, { step1: askFor("name") }, second, "first");
  },
  test_input_required_result_capabilities: ({ request, capabilities }) =>
    needing(
      request,
      {
        ...(capabilities.sampling && { greeting: sample("Greet") }),
        ...(capabilities.elicitation && { user_name: askFor("name") }),
      },
      report,
    ),
};
