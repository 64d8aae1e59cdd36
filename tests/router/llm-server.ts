import type { ServerResponse } from "node:http";
import { json } from "node:stream/consumers";
import { listen } from "../support/http.ts";

/** Text for the model to say, an object for it to say as JSON, or a function that answers over HTTP itself. */
export type Turn = string | object | ((response: ServerResponse) => unknown);

export const httpReply =
  (status: number, body: unknown, headers: Record<string, string> = {}) =>
  (response: ServerResponse) =>
    response.writeHead(status, { "content-type": "application/json", ...headers }).end(JSON.stringify(body));

export const httpError = (status: number, message = "It failed", headers: Record<string, string> = {}) =>
  httpReply(
    status,
    { error: { code: status, status: "ERROR", message }, message, type: "error", param: "", code: "error" },
    headers,
  );

export const chatCompletion = (content: string | null, finish_reason = "stop") => ({
  id: "chatcmpl-1",
  object: "chat.completion",
  created: 1,
  model: "test-model",
  choices: [{ index: 0, message: { role: "assistant", content }, finish_reason }],
  usage: { prompt_tokens: 100, completion_tokens: 7, total_tokens: 107 },
});

const geminiContent = (text: string) => ({
  candidates: [{ content: { role: "model", parts: [{ text }] }, finishReason: "STOP" }],
  usageMetadata: { promptTokenCount: 100, candidatesTokenCount: 7, totalTokenCount: 107 },
});

/** Speaks the Chat Completions and the Gemini `generateContent` formats, and says what it was told to. */
export async function startLLM() {
  const requests: { url: string; headers: Record<string, unknown>; body: any; at: number }[] = [];
  let turns: Turn[] = [];
  const http = await listen(async (request, response) => {
    const { url = "", headers } = request;
    requests.push({ url, headers, body: await json(request), at: performance.now() });
    const turn = turns.shift() ?? httpError(400, "The test planned no further reply");
    if (typeof turn === "function") return turn(response);
    const text = typeof turn === "string" ? turn : JSON.stringify(turn);
    httpReply(200, url.endsWith(":generateContent") ? geminiContent(text) : chatCompletion(text))(response);
  });
  const baseUrl = `${http.url}/v1`;
  return {
    baseUrl,
    requests,
    env: { AWB_LLM_PROVIDER: "openai-compatible", AWB_LLM_MODEL: "test-model", AWB_LLM_BASE_URL: baseUrl },
    /** Also forgets the requests so far. */
    willSay(...next: Turn[]) {
      turns = next;
      requests.length = 0;
    },
    /** The ids that each Chat Completions request offered. */
    offered: (): string[][] =>
      requests.map(({ body }) =>
        JSON.parse(body.messages[1].content).options.map((option: any) => option.id),
      ),
  };
}
