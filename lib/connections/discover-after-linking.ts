import type { CatalogLayer } from "../catalog/layer.ts";
import type { Caller } from "../models/actor.ts";
import type { Target } from "./target.ts";

export async function discoverAfterLinking(
  _layer: CatalogLayer,
  _user: Caller,
  _target: Target,
): Promise<void> {}
