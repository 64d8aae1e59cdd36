"use client";

import { type ReactNode, useState } from "react";
import { Field } from "@/components/ui/form.tsx";
import { Input, Select } from "@/components/ui/inputs.tsx";
import type { Auth, OAuth2Auth, TokenAuth } from "@/lib/models/auth.ts";

/** With `canInherit`, an undefined value stands for the plugin's. */
export function AuthFields({
  value,
  canInherit,
}: {
  value: Auth | null | undefined;
  canInherit?: boolean;
}): ReactNode {
  const [type, setType] = useState<string>(
    value?.auth_type ?? (canInherit && value === undefined ? "inherit" : "none"),
  );
  return (
    <div className="col-span-full grid gap-3 sm:grid-cols-2">
      <Field name="auth.auth_type" label="Each caller's own credential" className="col-span-full">
        <Select value={type} onChange={(event) => setType(event.target.value)}>
          {canInherit && <option value="inherit">As the plugin says</option>}
          <option value="none">None needed</option>
          <option value="oauth2">An account linked by OAuth</option>
          <option value="token">A personal token</option>
        </Select>
      </Field>
      {type === "oauth2" && <OAuthFields value={value?.auth_type === "oauth2" ? value : {}} />}
      {type === "token" && <TokenFields value={value?.auth_type === "token" ? value : {}} />}
      {(type === "oauth2" || type === "token") && (
        <Field name="auth.env" label="Variable" hint="Hands the token to a server that runs as a command.">
          <Input defaultValue={value?.env} placeholder="ACCESS_TOKEN" />
        </Field>
      )}
    </div>
  );
}

const ENDPOINTS = [
  ["authorization_endpoint", "Authorization endpoint"],
  ["token_endpoint", "Token endpoint"],
  ["revocation_endpoint", "Revocation endpoint"],
] as const;

function OAuthFields({ value }: { value: Partial<OAuth2Auth> }): ReactNode {
  return (
    <>
      <Field name="auth.auth_server" label="Authorization server">
        <Input required defaultValue={value.auth_server} placeholder="https://login.example.com" />
      </Field>
      <Field name="auth.scopes" label="Scopes" hint="Separated by spaces.">
        <Input defaultValue={value.scopes?.join(" ")} />
      </Field>
      <Field
        name="auth.client_id"
        label="Client id"
        hint="Leave blank if the provider lets clients register."
      >
        <Input defaultValue={value.client_id} />
      </Field>
      <Field
        name="auth.client_secret"
        label="Client secret"
        hint="Stored encrypted, and then shown only as a reference."
      >
        <Input defaultValue={value.client_secret} autoComplete="off" />
      </Field>
      <Field name="auth.token_endpoint_auth_method" label="Client authentication">
        <Select defaultValue={value.token_endpoint_auth_method ?? ""}>
          <option value="">As the provider says</option>
          <option value="client_secret_basic">Secret in a Basic header</option>
          <option value="client_secret_post">Secret in the body</option>
          <option value="none">None</option>
        </Select>
      </Field>
      {ENDPOINTS.map(([name, label]) => (
        <Field
          key={name}
          name={`auth.${name}`}
          label={label}
          hint="Only for a provider that publishes no metadata."
        >
          <Input defaultValue={value[name]} />
        </Field>
      ))}
    </>
  );
}

function TokenFields({ value }: { value: Partial<TokenAuth> }): ReactNode {
  return (
    <>
      <Field name="auth.instructions" label="Where users get a token" className="col-span-full">
        <Input defaultValue={value.instructions} />
      </Field>
      <Field name="auth.header" label="Header" hint="Carries the token to a remote server.">
        <Input defaultValue={value.header} placeholder="Authorization" />
      </Field>
      <Field
        name="auth.prefix"
        label="Text before the token"
        hint="Blank means “Bearer ” in Authorization, else nothing."
      >
        <Input defaultValue={value.prefix} />
      </Field>
    </>
  );
}
