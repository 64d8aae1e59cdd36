import { DEFAULT_TIMEOUT_MS, type LLMClient } from "../llm/client.ts";
import { Interview } from "./interview.ts";
import { type Journey, Navigator } from "./navigator.ts";

export abstract class LLMNavigator extends Navigator {
  readonly #llm: LLMClient;
  readonly #timeoutMs: number;

  /** `timeoutMs` bounds all the questions of one task together. */
  constructor(llm: LLMClient, timeoutMs = DEFAULT_TIMEOUT_MS) {
    super();
    this.#llm = llm;
    this.#timeoutMs = timeoutMs;
  }

  protected interview(journey: Journey): Interview {
    return new Interview(this.#llm, journey, this.#timeoutMs);
  }
}
