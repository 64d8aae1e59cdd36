"use client";

import { type ReactNode, useState } from "react";
import { removeCategoryAction, saveCategoryAction } from "@/app/(console)/catalog/actions.ts";
import { ConfirmButton } from "@/components/ui/action-button.tsx";
import { Button } from "@/components/ui/button.tsx";
import { CancelButton, Dialog } from "@/components/ui/dialog.tsx";
import { Field, Form, FormActions, Submit } from "@/components/ui/form.tsx";
import { Input } from "@/components/ui/inputs.tsx";
import type { Category } from "@/lib/models/catalog-format.ts";

type Existing = Category & { revision: string };

export function AddCategory(): ReactNode {
  return (
    <Dialog title="Add a category" trigger={<Button>Add category</Button>}>
      <CategoryForm />
    </Dialog>
  );
}

export function EditCategory({ category, removable }: { category: Existing; removable: boolean }): ReactNode {
  const { name } = category;
  return (
    <>
      <Dialog
        title="Edit the category"
        trigger={
          <Button size="small" variant="ghost" aria-label={`Edit the category ${name}`}>
            Edit
          </Button>
        }
      >
        <CategoryForm category={category} />
      </Dialog>
      {removable && (
        <ConfirmButton
          size="small"
          variant="ghost"
          aria-label={`Remove the category ${name}`}
          action={() => removeCategoryAction(name)}
          question={`Remove the category ${name}?`}
          consequence="Its plugins stay, and become uncategorized."
          confirmLabel="Remove"
        >
          Remove
        </ConfirmButton>
      )}
    </>
  );
}

function CategoryForm({ category }: { category?: Existing }): ReactNode {
  const [opened] = useState(category);
  return (
    <Form action={(form) => saveCategoryAction(opened?.name, opened?.revision, form)} success="Saved.">
      <Field name="name" label="Name">
        <Input required defaultValue={opened?.name} />
      </Field>
      <Field name="description" label="Description" hint="Helps people and agents find the tools in it.">
        <Input defaultValue={opened?.description} />
      </Field>
      <FormActions>
        <CancelButton />
        <Submit>Save</Submit>
      </FormActions>
    </Form>
  );
}
