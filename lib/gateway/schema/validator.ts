import type { ErrorObject, ValidateFunction } from "ajv";
import { LRUCache } from "lru-cache";
import { formatPath, type Problem } from "../../core/errors.ts";
import type { JsonObject } from "../../core/json.ts";
import { TIMED_OUT, withTimeLimit } from "../../governance/time-limit.ts";
import type { ResolvedTool } from "../../models/resolved.ts";
import { type Compile, type Engine, loadCompiler } from "./compile.ts";

const MAX_PROBLEMS = 10;
const MAX_TEXT = 300;
/** Without these keywords, the work is at most the schema's size times the arguments' weight. */
const UNBOUNDED = /"(\$ref|\$dynamicRef|\$recursiveRef|pattern|patternProperties)":/;
const MAX_UNTIMED_WORK = 1_000_000;
const TIME_LIMIT_MS: Record<Engine, number> = { native: 50, linear: 200 };
const WEIGHT_PER_EXTRA_MS = 2000;

interface Checker {
  schema: JsonObject;
  size: number;
  unbounded: boolean;
  engine: Engine;
  validate: ValidateFunction | undefined;
}

/** Checks arguments against schemas that upstreams wrote, without letting either stall the process. */
export class Validator {
  readonly #checkers = new LRUCache<string, Checker>({
    max: 2000,
    maxSize: 8_000_000,
    sizeCalculation: ({ size }) => Math.min(size, 1_000_000),
  });
  #compile: Compile | undefined;

  async check(tool: ResolvedTool, args: JsonObject, weight: number): Promise<Problem[]> {
    this.#compile ??= await loadCompiler();
    const checker = this.#checkerFor(tool);
    let problems = attempt(this.#compile, checker, args, weight);
    if (problems === TIMED_OUT && checker.engine === "native") {
      Object.assign(checker, { engine: "linear", validate: undefined });
      problems = attempt(this.#compile, checker, args, weight);
    }
    if (problems !== TIMED_OUT) return problems;
    // A matcher that was stopped halfway cannot be trusted again.
    checker.validate = undefined;
    return [{ path: "", message: "checking them against the tool's schema takes too long" }];
  }

  #checkerFor({ definition, definitionHash }: ResolvedTool): Checker {
    const cached = this.#checkers.get(definitionHash);
    if (cached) return cached;
    const schema: JsonObject = definition.inputSchema ?? {};
    const text = JSON.stringify(schema);
    const unbounded = UNBOUNDED.test(text);
    const checker: Checker = { schema, size: text.length, unbounded, engine: "native", validate: undefined };
    this.#checkers.set(definitionHash, checker);
    return checker;
  }
}

function attempt(
  compile: Compile,
  checker: Checker,
  args: JsonObject,
  weight: number,
): Problem[] | typeof TIMED_OUT {
  checker.validate ??= compile(checker.schema, checker.engine);
  const { validate, unbounded, size, engine } = checker;
  try {
    const valid =
      unbounded || size * weight > MAX_UNTIMED_WORK
        ? withTimeLimit(TIME_LIMIT_MS[engine] + weight / WEIGHT_PER_EXTRA_MS, () => validate(args))
        : validate(args);
    if (valid === TIMED_OUT) return valid;
    return valid ? [] : (validate.errors ?? []).slice(0, MAX_PROBLEMS).map(toProblem);
  } catch {
    // Such as a schema that refers to itself without end.
    return [{ path: "", message: "the tool's schema cannot be applied to them" }];
  } finally {
    validate.errors = null;
  }
}

function toProblem({ instancePath, keyword, params, message = "is not valid" }: ErrorObject): Problem {
  const steps = instancePath
    .split("/")
    .slice(1)
    .map((step) => (/^\d+$/.test(step) ? Number(step) : step.replaceAll("~1", "/").replaceAll("~0", "~")));
  const at = (text: string, ...more: string[]): Problem => ({
    path: formatPath([...steps, ...more]).slice(0, MAX_TEXT),
    message: text.slice(0, MAX_TEXT),
  });
  if (keyword === "required") return at("is required", params.missingProperty);
  if (keyword === "additionalProperties") return at("is not a known argument", params.additionalProperty);
  if (keyword === "enum") return at(`must be one of ${JSON.stringify(params.allowedValues)}`);
  if (keyword === "const") return at(`must be ${JSON.stringify(params.allowedValue)}`);
  return at(message);
}
