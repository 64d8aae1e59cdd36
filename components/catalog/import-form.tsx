"use client";

import Link from "next/link";
import { type ReactNode, useState } from "react";
import {
  confirmImportAction,
  type Imported,
  type Preview,
  previewImportAction,
} from "@/app/(console)/catalog/import/actions.ts";
import { Button, ButtonLink } from "@/components/ui/button.tsx";
import { Code } from "@/components/ui/code.tsx";
import { Field, Form, FormActions, Submit } from "@/components/ui/form.tsx";
import { countOf } from "@/components/ui/format.ts";
import { Choice, Input, Select, Textarea } from "@/components/ui/inputs.tsx";
import { Card } from "@/components/ui/layout.tsx";
import { ImportPreview, Warnings } from "./import-preview.tsx";
import { pluginPath } from "./paths.ts";

const CODE_PAGES = {
  "windows-1252": "Western European",
  "windows-1250": "Central European",
  "windows-1251": "Cyrillic",
  shift_jis: "Japanese",
  gbk: "Simplified Chinese",
  big5: "Traditional Chinese",
  "euc-kr": "Korean",
};

/** The button that had the focus is gone, and the preview should be read from its top. */
function takeFocus(element: HTMLElement | null): void {
  element?.focus({ preventScroll: true });
}

/** The form is sent again on confirming, so the server keeps nothing, secrets least of all, in between. */
export function ImportForm(): ReactNode {
  const [previewed, setPreviewed] = useState<{ source: FormData; preview: Preview }>();
  const [imported, setImported] = useState<Imported>();
  if (imported) return <Done imported={imported} />;

  async function preview(source: FormData): ReturnType<typeof previewImportAction> {
    const result = await previewImportAction(source);
    if (result.ok) setPreviewed({ source, preview: result.value });
    return result;
  }
  return (
    <div className="max-w-4xl">
      <div hidden={previewed !== undefined}>
        <Card>
          <Form action={preview} className="sm:grid-cols-2">
            <Field name="text" label="Paste a config" className="col-span-full">
              <Textarea
                rows={12}
                spellCheck={false}
                className="font-mono text-xs"
                placeholder={'{\n  "mcpServers": { … }\n}'}
              />
            </Field>
            <Field name="file" label="Or choose a file">
              <Input type="file" className="py-1.5 file:mr-3 file:font-medium file:text-accent" />
            </Field>
            <Field name="encoding" label="The file's encoding">
              <Select>
                <option value="">Detect it</option>
                {Object.entries(CODE_PAGES).map(([name, label]) => (
                  <option key={name} value={name}>
                    {label} ({name})
                  </option>
                ))}
              </Select>
            </Field>
            <FormActions>
              <Submit>Preview</Submit>
            </FormActions>
          </Form>
        </Card>
      </div>
      {previewed && (
        <Card title="What will change" description="Nothing is started or stored until you confirm.">
          <Form
            action={(form) =>
              confirmImportAction(previewed.source, previewed.preview.revision, form.has("keep_secrets"))
            }
            onDone={setImported}
          >
            <div ref={takeFocus} tabIndex={-1} className="grid grid-cols-1 gap-4 outline-none">
              <ImportPreview preview={previewed.preview} />
            </div>
            {previewed.preview.leavesSecrets && (
              <Choice name="keep_secrets" label="Send the stored secrets to the new URLs and commands" />
            )}
            <FormActions>
              <Button onClick={() => setPreviewed(undefined)}>Back</Button>
              <Submit>Confirm import</Submit>
            </FormActions>
          </Form>
        </Card>
      )}
    </div>
  );
}

function Done({ imported: { plugins, warnings } }: { imported: Imported }): ReactNode {
  return (
    <Card
      title={`Imported ${countOf(plugins.length, "plugin")}`}
      description="A tool with no governance needs approval until you say otherwise."
      className="max-w-4xl"
    >
      <div className="grid grid-cols-1 gap-4">
        <Warnings warnings={warnings} />
        <ul className="grid gap-2">
          {plugins.map(({ id, tools }) => (
            <li key={id}>
              <Link href={pluginPath(id)} prefetch={false} className="link">
                <Code>{id}</Code>
              </Link>{" "}
              <span className="text-muted">{countOf(tools, "tool")}</span>
            </li>
          ))}
        </ul>
        <FormActions>
          <ButtonLink href="/catalog">Back to the catalog</ButtonLink>
          <ButtonLink
            variant="primary"
            autoFocus
            href={plugins[0] && plugins.length === 1 ? pluginPath(plugins[0].id) : "/governance"}
          >
            Set governance
          </ButtonLink>
        </FormActions>
      </div>
    </Card>
  );
}
