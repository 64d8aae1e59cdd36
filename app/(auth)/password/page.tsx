import type { Metadata } from "next";
import type { ReactNode } from "react";
import { readQuery, type SearchParams } from "@/app/_server/input.ts";
import { NewPasswordField } from "@/components/identity/new-password-field.tsx";
import { LoneCard } from "@/components/shell/lone-card.tsx";
import { ButtonLink } from "@/components/ui/button.tsx";
import { Field, Form, Submit } from "@/components/ui/form.tsx";
import { Input } from "@/components/ui/inputs.tsx";
import { userOfLink } from "@/lib/identity/users/passwords.ts";
import { sharedServices } from "@/lib/shared-services.ts";
import { choosePasswordAction } from "../actions.ts";

export const metadata: Metadata = { title: "Choose a password" };

export default async function PasswordPage({
  searchParams,
}: {
  searchParams: SearchParams;
}): Promise<ReactNode> {
  const { token = "" } = await readQuery(searchParams);
  const user = await userOfLink(sharedServices().db, token);
  if (!user) {
    return (
      <LoneCard
        title="This link does not work"
        description="It has been used or has expired. Ask an admin for another."
      >
        <ButtonLink href="/sign-in">Sign in</ButtonLink>
      </LoneCard>
    );
  }

  return (
    <LoneCard
      title="Choose a password"
      description={
        user.passwordHash
          ? "This signs you out everywhere else."
          : `You have been invited to this workbench with the ${user.role} role.`
      }
    >
      <Form action={choosePasswordAction}>
        <input type="hidden" name="token" value={token} />
        <Field name="email" label="E-mail">
          <Input autoComplete="username" value={user.email} readOnly className="bg-sunken" />
        </Field>
        <NewPasswordField label="Password" />
        <Submit>Save and sign in</Submit>
      </Form>
    </LoneCard>
  );
}
