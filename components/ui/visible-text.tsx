import type { ReactNode } from "react";

/** Controls, direction changes, zero-width and filler characters, and every space but the plain one. */
const HIDDEN = /((?:(?![\n\t ])[\p{Cc}\p{Cf}\p{Cs}\p{Z}\p{Default_Ignorable_Code_Point}\u2800])+)/u;
const MAX_NAMED = 8;

export function hasHiddenCharacters(text: string): boolean {
  return HIDDEN.test(text);
}

/** Text from an agent or an upstream, with what the eye would miss spelled out. */
export function VisibleText({ text }: { text: string }): ReactNode {
  return text.split(HIDDEN).map((part, index) =>
    index % 2 === 0 ? (
      part
    ) : (
      <mark
        key={index}
        title="Invisible characters"
        className="mx-px rounded-sm bg-danger-soft px-0.5 font-mono text-[0.85em] text-danger"
      >
        {nameOf(part)}
      </mark>
    ),
  );
}

function nameOf(run: string): string {
  const characters = [...run];
  const codes = characters
    .slice(0, MAX_NAMED)
    .map((character) => `U+${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0")}`);
  return (
    codes.join(" ") + (characters.length > MAX_NAMED ? ` and ${characters.length - MAX_NAMED} more` : "")
  );
}
