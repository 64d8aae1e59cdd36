import { readdir, readFile, stat } from "node:fs/promises";
import { join } from "node:path";
import { messageOf, type Problem } from "../../core/errors.ts";
import { isJsonObject, type JsonObject } from "../../core/json.ts";
import { parseDocument } from "./parse-document.ts";
import { requireImportSize } from "./read-file.ts";

const YAML = /\.ya?ml$/i;
const MAX_DEPTH = 6;

export interface YamlFile {
  /** From the catalog's root, for messages. */
  path: string;
  fields: JsonObject;
}

export interface Folder {
  /** The names of the folders that lead here. Empty for the root. */
  steps: string[];
  /** By name without the extension. */
  files: Map<string, YamlFile>;
}

/** Every folder under `root` with its YAML files parsed, parents first and in order of name. */
export async function readFolders(
  root: string,
  maxBytes: number,
  encoding: string | undefined,
): Promise<{ folders: Folder[]; problems: Problem[] }> {
  const folders: Folder[] = [];
  const problems: Problem[] = [];
  let bytes = 0;

  async function parse(path: string): Promise<JsonObject> {
    const content = await readFile(join(/* turbopackIgnore: true */ root, path));
    const document = parseDocument({ name: path, content, encoding }) ?? {};
    if (isJsonObject(document)) return document;
    throw new Error("it must hold settings, as in `description: …`");
  }

  async function walk(steps: string[]): Promise<void> {
    const files = new Map<string, YamlFile>();
    folders.push({ steps, files });
    const names = await readdir(join(/* turbopackIgnore: true */ root, ...steps));
    for (const name of names.filter((entry) => !/^(\.|__MACOSX$|node_modules$)/.test(entry)).sort()) {
      const path = [...steps, name].join("/");
      const stats = await stat(join(/* turbopackIgnore: true */ root, path)).catch(() => undefined);
      if (stats?.isDirectory() && steps.length < MAX_DEPTH) await walk([...steps, name]);
      if (stats?.isDirectory() || !YAML.test(name)) continue;
      bytes += stats?.size ?? 0;
      requireImportSize(root, bytes, maxBytes);
      const key = name.replace(YAML, "").normalize();
      try {
        if (files.has(key)) throw new Error(`it has the same name as ${files.get(key)?.path}`);
        files.set(key, { path, fields: await parse(path) });
      } catch (error) {
        problems.push({ path, message: messageOf(error).replace(`Cannot read ${path}: `, "") });
      }
    }
  }

  await walk([]);
  return { folders, problems };
}
