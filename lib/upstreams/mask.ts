import { isJsonObject } from "../core/json.ts";
import type { Fault } from "./faults.ts";

/** Hiding shorter values, such as `1` or `on`, would only garble the text around them. */
const MIN_LENGTH = 4;
const HIDDEN = "[hidden]";

/** Hides one connection's secrets in whatever an upstream or the network says. */
export class Mask {
  readonly #spellings: string[];

  constructor(secrets: Iterable<string>) {
    const spellings = new Set([...secrets].flatMap(spellingsOf));
    this.#spellings = [...spellings].sort((a, b) => b.length - a.length);
  }

  text(text: string): string {
    return this.#spellings.reduce((masked, spelling) => masked.replaceAll(spelling, HIDDEN), text);
  }

  /** The challenge is spared: it is never shown, and the addresses in it must stay usable. */
  fault(fault: Fault): Fault {
    return this.#spellings.length === 0 ? fault : this.#value(fault, ["delivered", "challenge"]);
  }

  #value<T>(value: T, spared: string[] = []): T {
    if (typeof value === "string") return this.text(value) as T;
    if (Array.isArray(value)) return value.map((item) => this.#value(item)) as T;
    if (!isJsonObject(value)) return value;
    const entries = Object.entries(value).map(([key, item]) => [
      key,
      spared.includes(key) ? item : this.#value(item),
    ]);
    return Object.fromEntries(entries);
  }
}

function spellingsOf(secret: string): string[] {
  // A server may quote one line of a key file, or a header's token without its scheme.
  const parts = [secret, ...secret.split(/\r?\n/), secret.replace(/^(Bearer|Basic|Token) +/i, "")];
  return parts
    .filter((part) => part.length >= MIN_LENGTH)
    .flatMap((part) => {
      const bytes = Buffer.from(part);
      const base64 = bytes.toString("base64").replace(/=+$/, "");
      return [part, JSON.stringify(part).slice(1, -1), encodeURIComponent(bytes.toString()), base64];
    });
}
