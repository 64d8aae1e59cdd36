/** `${VAR}`, `${VAR:-default}`, `${env:VAR}`, `${secret:NAME}` or `${awb:PLACE}` in a plugin's settings. */
export interface Reference {
  kind: "env" | "secret" | "awb";
  name: string;
  fallback: string | undefined;
}

const REFERENCE = /\$\{(?:(?:env:)?([A-Za-z_]\w*)(?::-([^}]*))?|(secret|awb):([^}]+))\}/g;

/** Our settings, the standard names of LLM keys, and the keys of the libraries that we run on. */
const OWN_VARIABLE = /^(AWB_|TA_|NEXT_SERVER_ACTIONS_|__NEXT|OTEL_EXPORTER_|(CEREBRAS|GEMINI)_API_KEY$)/i;
const OWN_BUT_HARMLESS = ["AWB_DATA_DIR", "AWB_PUBLIC_URL"];

export function replaceReferences(text: string, valueFor: (reference: Reference) => string): string {
  return text.replace(REFERENCE, (_whole, variable, fallback, kind, name) =>
    valueFor({ kind: kind ?? "env", name: variable ?? name, fallback }),
  );
}

export function referencesIn(text: string): Reference[] {
  const found: Reference[] = [];
  replaceReferences(text, (reference) => String(found.push(reference)));
  return found;
}

/** A plugin may not reference these. */
export function isOwnVariable(name: string): boolean {
  return OWN_VARIABLE.test(name) && !OWN_BUT_HARMLESS.includes(name);
}
