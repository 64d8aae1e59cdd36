import { beforeAll, describe, expect, test } from "vitest";
import { createLLMClient } from "../../lib/library/index.ts";
import { OPERATOR } from "../../lib/models/actor.ts";
import { llmStatus, removeLLM, saveLLM, testLLM } from "../../lib/router/llm/manage.ts";
import { PROVIDER_NAMES } from "../../lib/router/llm/providers.ts";
import { listen } from "../support/http.ts";
import { addPerson } from "../support/people.ts";
import { auditRecords, startReplica, startWorkbench, type TestWorkbench } from "../support/workbench.ts";
import { chatCompletion, httpError, httpReply, startLLM } from "./llm-server.ts";

const KEY = "test-key-7f3a";
const question = { system: "Answer in JSON.", messages: [{ role: "user" as const, content: "Ready?" }] };
let llm: Awaited<ReturnType<typeof startLLM>>;

beforeAll(async () => {
  llm = await startLLM();
});

describe.each(PROVIDER_NAMES)("%s", (provider) => {
  const isGemini = provider === "gemini";
  const ask = (rest: object = {}, baseUrl = llm.baseUrl) =>
    createLLMClient(provider, KEY, "test-model", { baseUrl }).complete({ ...question, ...rest });

  test("is asked in its own format, with the key in a header", async () => {
    llm.willSay("{}");
    expect(await ask()).toEqual({ text: "{}", tokens: { input: 100, output: 7 } });
    const gemini = {
      url: "/v1/models/test-model:generateContent",
      headers: { "x-goog-api-key": KEY },
      body: {
        systemInstruction: { parts: [{ text: question.system }] },
        contents: [{ role: "user", parts: [{ text: "Ready?" }] }],
        generationConfig: { responseMimeType: "application/json" },
      },
    };
    const chat = {
      url: "/v1/chat/completions",
      headers: { authorization: `Bearer ${KEY}` },
      body: {
        model: "test-model",
        messages: [{ role: "system", content: question.system }, ...question.messages],
        response_format: { type: "json_object" },
      },
    };
    expect(llm.requests).toMatchObject([isGemini ? gemini : chat]);
  });

  test("waits as long as Retry-After says, unless that outlasts the time limit", async () => {
    llm.willSay(httpError(429, "Slow down", { "retry-after": "1" }), "{}");
    await ask();
    expect(llm.requests[1]!.at - llm.requests[0]!.at).toBeGreaterThan(950);

    const later = new Date(Date.now() + 600_000).toUTCString();
    llm.willSay(httpError(429, "Slow down", { "retry-after": later }), "{}");
    await expect(ask()).rejects.toMatchObject({ failure: "rate_limited" });
    expect(llm.requests).toHaveLength(1);
  });

  test("tries three times after a 5xx", async () => {
    const failing = httpError(500, "Oops", { "retry-after": "0" });
    llm.willSay(failing, failing, "{}");
    expect((await ask()).text).toBe("{}");
    llm.willSay(failing, failing, failing, "{}");
    await expect(ask()).rejects.toMatchObject({ failure: "unreachable" });
  });

  test("gives up on a server that never answers, or that drops the connection", async () => {
    const silent = await listen(() => {});
    await expect(ask({ timeoutMs: 100 }, silent.url)).rejects.toMatchObject({ failure: "timeout" });
    const rude = await listen((request) => request.socket.destroy());
    await expect(ask({}, rude.url)).rejects.toMatchObject({ failure: "unreachable" });
  });

  test("does not repeat a refused key, in a request or in the error", async () => {
    llm.willSay(httpError(401, `Bad key ${KEY}`));
    await expect(ask()).rejects.toMatchObject({ failure: "refused", detail: "Bad key [key]" });
    expect(llm.requests).toHaveLength(1);
  });

  test("tells blocked, empty and foreign replies apart", async () => {
    const blocked = isGemini
      ? [{ promptFeedback: { blockReason: "SAFETY" } }, { candidates: [{ finishReason: "SAFETY" }] }]
      : [chatCompletion(null, "content_filter")];
    for (const body of blocked) {
      llm.willSay(httpReply(200, body));
      await expect(ask()).rejects.toMatchObject({ failure: "blocked" });
    }
    llm.willSay(
      httpReply(
        200,
        isGemini
          ? { candidates: [{ content: {}, finishReason: "MAX_TOKENS" }] }
          : chatCompletion(null, "length"),
      ),
    );
    expect((await ask()).text).toBe("");
    llm.willSay((response) => response.end("<html>Sign in</html>"));
    await expect(ask()).rejects.toMatchObject({
      failure: "unreachable",
      message: expect.stringContaining("format"),
    });
  });
});

test("does without JSON mode on a server that has none", async () => {
  llm.willSay(httpError(400, "'response_format.type' must be 'json_schema' or 'text'"), "{}");
  await createLLMClient("openai-compatible", undefined, "test-model", { baseUrl: llm.baseUrl }).complete(
    question,
  );
  expect(llm.requests.map(({ body }) => "response_format" in body)).toEqual([true, false]);
  expect(llm.requests[0]?.headers.authorization).toBeUndefined();
});

describe("settings", () => {
  let wb: TestWorkbench;
  const draft = () => ({ provider: "openai-compatible", model: "test-model", base_url: llm.baseUrl });
  const keyInUse = async (workbench: TestWorkbench) => {
    llm.willSay("{}");
    await workbench.routing.llm.client()?.complete(question);
    return llm.requests[0]?.headers.authorization;
  };

  beforeAll(async () => {
    wb = await startWorkbench({ CEREBRAS_API_KEY: "from-variable" });
  });

  test("a provider's own variable counts only once that provider is chosen", async () => {
    expect(await llmStatus(wb, OPERATOR)).toMatchObject({ inUse: false, defaultStrategy: "search" });
    const chosen = await startReplica({
      ...wb.env,
      AWB_LLM_PROVIDER: "cerebras",
      AWB_LLM_BASE_URL: llm.baseUrl,
      AWB_ROUTER_STRATEGY: "hierarchy",
    });
    expect(await keyInUse(chosen)).toBe("Bearer from-variable");
    expect(llm.requests[0]?.body.model).toBe("gpt-oss-120b");
    expect(await llmStatus(chosen, OPERATOR)).toMatchObject({
      setByVariables: true,
      defaultStrategy: "hierarchy",
    });
    await expect(saveLLM(chosen, OPERATOR, draft())).rejects.toMatchObject({ code: "conflict" });
    await expect(testLLM(wb, OPERATOR, { provider: "cerebras", base_url: llm.baseUrl })).rejects.toThrow(
      "api_key: is required",
    );
  });

  test("a setting that is missing is named", async () => {
    await expect(startReplica({ ...wb.env, AWB_LLM_PROVIDER: "gemini" })).rejects.toThrow(
      "AWB_LLM_API_KEY (or GEMINI_API_KEY): is required",
    );
    expect(() => createLLMClient("openai-compatible", undefined)).toThrow("model: is required");
  });

  test("a key from the console is sealed, kept on an edit, and stays with its address", async () => {
    const replica = await startReplica(wb.env);
    await saveLLM(wb, OPERATOR, { ...draft(), api_key: KEY });
    await saveLLM(wb, OPERATOR, { ...draft(), model: "other-model", api_key: "" });
    await expect.poll(() => keyInUse(replica)).toBe(`Bearer ${KEY}`);
    const records = (await auditRecords(wb, "llm.changed")).map(({ details }) => details);
    expect(records.map((details) => details.key_changed)).toEqual([true, false]);
    expect(
      JSON.stringify([records, await wb.db.setting.findMany(), await llmStatus(wb, OPERATOR)]),
    ).not.toContain(KEY);

    const elsewhere = await startLLM();
    const moved = { ...draft(), base_url: elsewhere.baseUrl };
    for (const useCase of [saveLLM, testLLM])
      await expect(useCase(wb, OPERATOR, moved)).rejects.toThrow("another address");
    elsewhere.willSay("{}");
    expect(await testLLM(wb, OPERATOR, { ...moved, remove_key: true })).toContain("test-model answered");
    expect(elsewhere.requests.map(({ headers }) => headers.authorization)).toEqual([undefined]);

    await removeLLM(wb, OPERATOR);
    expect(wb.routing.llm.client()).toBeUndefined();
  });

  test("the test gives the provider's own reason", async () => {
    llm.willSay(httpError(404, "model not found"));
    await expect(testLLM(wb, OPERATOR, draft())).rejects.toThrow("(HTTP 404). model not found");
  });

  test("they are for admins", async () => {
    const { caller } = await addPerson(wb, "reviewer");
    for (const useCase of [llmStatus, saveLLM, testLLM, removeLLM]) {
      await expect(useCase(wb, caller, draft())).rejects.toMatchObject({ code: "forbidden" });
    }
  });
});
