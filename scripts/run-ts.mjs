// Runs a TypeScript file on Node 20, which cannot strip types itself.
import { resolve } from "node:path";
import { createJiti } from "jiti";

const [file] = process.argv.splice(2, 1);
await createJiti(import.meta.url).import(resolve(file));
