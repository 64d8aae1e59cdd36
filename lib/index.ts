export * from "./identity/authorizers/index.ts";
export * from "./models/auth.ts";
export * from "./models/catalog-format.ts";
