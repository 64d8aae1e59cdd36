import { categoryOperations } from "./catalog/categories.ts";
import { pluginOperations } from "./catalog/plugins.ts";
import { toolOperations } from "./catalog/tools.ts";
import { toolsetOperations } from "./catalog/toolsets.ts";
import { wholeCatalogOperations } from "./catalog/whole-catalog.ts";
import type { Operation } from "./operation.ts";

export const catalogOperations: Operation[] = [
  ...wholeCatalogOperations,
  ...pluginOperations,
  ...toolOperations,
  ...categoryOperations,
  ...toolsetOperations,
];
