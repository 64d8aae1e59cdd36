import { randomBytes, randomUUID } from "node:crypto";
import { existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { codeOf, WorkbenchError } from "./errors.ts";
import { KEY_BYTES, Keyring } from "./keyring.ts";
import type { CoreLayer } from "./layer.ts";

type KeySource = Pick<CoreLayer, "env" | "settings">;

export function keyFileOf({ settings }: KeySource): string {
  return join(settings.dataDir, "secret.key");
}

/** From the variables, else from the key file. Null when the file has yet to be generated. */
export function readKeyring(source: KeySource): Keyring | null {
  const current = readCurrentKey(source);
  const previous = (source.env.AWB_SECRET_KEY_PREVIOUS ?? "").split(/[\s,]+/).filter(Boolean);
  const previousKeys = previous.map((text) => decodeKey(text, "AWB_SECRET_KEY_PREVIOUS"));
  return current && new Keyring(current, previousKeys);
}

/** Never replaces a key: when two processes race, both end up with the first one's. */
export function generateKeyring(source: KeySource): Keyring {
  const file = keyFileOf(source);
  const staging = `${file}.${randomUUID()}`;
  mkdirSync(source.settings.dataDir, { recursive: true, mode: 0o700 });
  writeFileSync(staging, `${randomBytes(KEY_BYTES).toString("base64")}\n`, { mode: 0o600, flush: true });
  try {
    linkSync(staging, file);
  } catch (error) {
    if (codeOf(error) !== "EEXIST") throw error;
  } finally {
    rmSync(staging);
  }
  return readKeyring(source) as Keyring;
}

function readCurrentKey(source: KeySource): Buffer | null {
  const configured = source.env.AWB_SECRET_KEY?.trim();
  if (configured) return decodeKey(configured, "AWB_SECRET_KEY");
  if (source.settings.databaseUrl) {
    throw new WorkbenchError(
      "misconfigured",
      "AWB_SECRET_KEY is required with AWB_DATABASE_URL. Make one with: openssl rand -base64 32",
    );
  }
  const file = keyFileOf(source);
  return existsSync(file) ? decodeKey(readFileSync(file, "utf8").trim(), file) : null;
}

function decodeKey(text: string, origin: string): Buffer {
  if (/^[\w+/-]{43}=?$/.test(text)) return Buffer.from(text, "base64");
  throw new WorkbenchError(
    "misconfigured",
    `${origin} must hold ${KEY_BYTES} bytes in base64. Make a key with: openssl rand -base64 32`,
  );
}
