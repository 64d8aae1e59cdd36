import { readFile } from "node:fs/promises";
import { readCatalogJson } from "./catalog-json.ts";
import type { ImportSource } from "./source.ts";

export async function readImportPath(path: string, _maxBytes: number): Promise<ImportSource> {
  return readCatalogJson(JSON.parse(await readFile(path, "utf8")));
}
