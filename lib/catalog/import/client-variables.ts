import { isOwnVariable } from "../../models/references.ts";

export interface Dialect {
  /** Gemini CLI expands `$VAR` anywhere, and has meant SSE by `url`. */
  gemini: boolean;
  /** What VS Code would show when it asks for each `${input:ID}`. */
  inputs: Map<string, string>;
}

const SAME_EVERYWHERE = new Map([
  ["userHome", "${HOME}"],
  ["pathSeparator", "/"],
  ["/", "/"],
]);
const EDITOR_VARIABLE =
  /^(workspace(Folder|Root)\w*(:.*)?|(input|config|command|file):.+|cwd|file|execPath)$/;
/** Elsewhere a dollar sign may be part of a password, so only a value that is nothing but a variable counts. */
const LONE_VARIABLE = /(?<=^|^Bearer )\$([A-Z_][A-Z\d_]*)$/;
const BARE_VARIABLE = /\$([A-Za-z_]\w*)/g;

/** Rewrites a client's variables as our references. What only that client could know becomes a secret to supply. */
export function translateVariables(
  text: string,
  { gemini, inputs }: Dialect,
  warn: (message: string) => void,
): string {
  const braced = text.replace(gemini ? BARE_VARIABLE : LONE_VARIABLE, "${$1}");
  return braced.replace(/\$\{([^}]+)\}/g, (whole, inner: string) => {
    const variable = /^(?:env:)?(\w+)/.exec(inner)?.[1] ?? "";
    if (isOwnVariable(variable)) {
      warn(
        `${variable} belongs to the workbench and cannot be passed on, so it becomes a secret of that name.`,
      );
      return `\${secret:${variable}}`;
    }
    if (!EDITOR_VARIABLE.test(inner)) return SAME_EVERYWHERE.get(inner) ?? whole;
    const id = inner.replace(/^input:/, "");
    const prompt = inputs.get(id);
    warn(
      `${whole}${prompt ? ` (${prompt})` : ""} was filled in by the client. Here it is a value that you must supply.`,
    );
    return `\${secret:${id.replace(/[^\w.-]+/g, "_")}}`;
  });
}
