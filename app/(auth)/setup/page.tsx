import type { Metadata } from "next";
import type { ReactNode } from "react";
import { readQuery, type SearchParams } from "@/app/_server/input.ts";
import { NewPasswordField } from "@/components/identity/new-password-field.tsx";
import { LoneCard } from "@/components/shell/lone-card.tsx";
import { ButtonLink } from "@/components/ui/button.tsx";
import { Field, Form, Submit } from "@/components/ui/form.tsx";
import { Choice, Input } from "@/components/ui/inputs.tsx";
import { isSetupLink, needsSetup } from "@/lib/identity/setup.ts";
import { sharedServices } from "@/lib/shared-services.ts";
import { completeSetupAction } from "../actions.ts";

export const metadata: Metadata = { title: "Set up" };

export default async function SetupPage({
  searchParams,
}: {
  searchParams: SearchParams;
}): Promise<ReactNode> {
  const { token = "" } = await readQuery(searchParams);
  const { db } = sharedServices();
  if (!(await needsSetup(db))) {
    return (
      <LoneCard
        title="This workbench is set up"
        description="It has an admin, so set-up links no longer work."
      >
        <ButtonLink href="/sign-in" variant="primary">
          Sign in
        </ButtonLink>
      </LoneCard>
    );
  }
  if (!(await isSetupLink(db, token))) {
    return (
      <LoneCard
        title="This set-up link does not work"
        description="It is incomplete or more than a day old. Start the workbench again to get a new one."
      />
    );
  }

  return (
    <LoneCard title="Create the first admin" description="This account manages plugins, rules and people.">
      <Form action={completeSetupAction}>
        <input type="hidden" name="token" value={token} />
        <Field name="email" label="E-mail">
          <Input type="email" autoComplete="username" required autoFocus />
        </Field>
        <NewPasswordField label="Password" />
        <fieldset className="grid gap-2">
          <legend className="mb-2 font-medium">Who will use this workbench?</legend>
          <Choice
            type="radio"
            name="audience"
            value="solo"
            required
            label="Just me"
            hint="You approve your own agents' calls."
          />
          <Choice
            type="radio"
            name="audience"
            value="team"
            label="A team"
            hint="Nobody approves their own calls. You can change this later."
          />
        </fieldset>
        <Submit>Create admin</Submit>
      </Form>
    </LoneCard>
  );
}
