import type { CatalogDefinition } from "../../models/catalog-format.ts";

/** What an importer read, as a valid catalog that may still hold literal secrets. */
export interface ImportSource {
  /** Only our own format speaks of governance, so the others leave an admin's settings alone. */
  format: "catalog" | "directory" | "client config";
  catalog: CatalogDefinition;
  warnings: string[];
}
