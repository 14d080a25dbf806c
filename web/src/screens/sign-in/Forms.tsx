import { useMutation, useQueryClient } from "@tanstack/react-query";
import { Building2 } from "lucide-react";
import { type ReactNode, useState } from "react";
import { ACCOUNT } from "@/api/account";
import { answer, api, type Schemas } from "@/api/client";
import { Button, LinkButton } from "@/widgets/Button";
import { TextField } from "@/widgets/Fields";
import { ProblemNotice } from "@/widgets/Notice";
import { Card } from "@/widgets/Page";
import styles from "./SignIn.module.css";

const SHORTEST_PASSWORD = 8;

export function useSigningIn<Proof = void>(send: (proof: Proof) => Promise<{ data?: Schemas["Account"] }>) {
  const client = useQueryClient();
  return useMutation({
    meta: { inline: true },
    gcTime: 0,
    mutationFn: (proof: Proof) => answer(send(proof)),
    onSuccess: (account) => {
      // After a sign-in has expired, the next one may be somebody else's.
      client.removeQueries({ predicate: ({ queryKey }) => queryKey[0] !== ACCOUNT[0] });
      client.setQueryData(ACCOUNT, account);
    },
  });
}

function Form({ title, onSubmit, children }: { title: string; onSubmit: () => void; children: ReactNode }) {
  return (
    <Card>
      <h1>{title}</h1>
      <form
        className="stack"
        onSubmit={(event) => {
          event.preventDefault();
          onSubmit();
        }}
      >
        {children}
      </form>
    </Card>
  );
}

export function PasswordForm({ sso, from }: { sso: boolean; from: string }) {
  const [name, setName] = useState("");
  const [password, setPassword] = useState("");
  const signIn = useSigningIn(() => api.POST("/api/v1/auth/sign-in", { body: { name, password } }));
  return (
    <Form title="Sign in" onSubmit={signIn.mutate}>
      {sso && (
        <>
          <LinkButton
            kind="primary"
            icon={Building2}
            reloadDocument
            to={`/api/v1/auth/sso?${new URLSearchParams({ next: from })}`}
          >
            Use your hospital account
          </LinkButton>
          <p className={styles.or}>or</p>
        </>
      )}
      <TextField
        label="Name"
        required
        autoFocus={!sso}
        autoComplete="username"
        autoCapitalize="none"
        value={name}
        onChange={setName}
      />
      <TextField
        label="Password"
        type="password"
        required
        autoComplete="current-password"
        value={password}
        onChange={setPassword}
      />
      <ProblemNotice error={signIn.error} />
      <Button type="submit" kind={sso ? "plain" : "primary"} busy={signIn.isPending}>
        Sign in
      </Button>
      <p className="muted small">Forgot your password? An administrator can set a new one.</p>
    </Form>
  );
}

export function FirstAdminForm(props: { code: string }) {
  const [code, setCode] = useState(props.code);
  const [name, setName] = useState("");
  const [password, setPassword] = useState("");
  const [again, setAgain] = useState("");
  const [differs, setDiffers] = useState(false);
  const creation = useSigningIn(() =>
    api.POST("/api/v1/auth/first-admin", { body: { code, name, password } }),
  );
  const submit = () => {
    setDiffers(again !== password);
    if (again === password) creation.mutate();
  };
  return (
    <Form title="Create the first administrator" onSubmit={submit}>
      <TextField
        label="Set-up code"
        hint="The server printed it when it started."
        required
        autoFocus
        autoComplete="off"
        autoCapitalize="none"
        spellCheck={false}
        value={code}
        onChange={setCode}
      />
      <TextField
        label="Your name"
        hint="You will sign in with it."
        required
        autoComplete="username"
        value={name}
        onChange={setName}
      />
      <TextField
        label="Password"
        hint={`At least ${SHORTEST_PASSWORD} characters.`}
        type="password"
        required
        minLength={SHORTEST_PASSWORD}
        autoComplete="new-password"
        value={password}
        onChange={setPassword}
      />
      <TextField
        label="Password again"
        error={differs && again !== password ? "The two passwords differ." : undefined}
        type="password"
        required
        autoComplete="new-password"
        value={again}
        onChange={setAgain}
      />
      <ProblemNotice error={creation.error} />
      <Button type="submit" kind="primary" busy={creation.isPending}>
        Create and sign in
      </Button>
    </Form>
  );
}
