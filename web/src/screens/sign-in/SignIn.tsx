import { useEffect, useRef } from "react";
import { Navigate, useLocation } from "react-router";
import { useAccount } from "@/api/account";
import { api } from "@/api/client";
import logo from "@/widgets/logo.svg";
import { ProblemNotice } from "@/widgets/Notice";
import { useTabTitle } from "@/widgets/Page";
import { Loaded, Loading } from "@/widgets/States";
import { FirstAdminForm, PasswordForm, useSigningIn } from "./Forms";
import styles from "./SignIn.module.css";

export default function SignIn() {
  const account = useAccount();
  const { hash, state } = useLocation();
  const from: string = state?.from ?? "/";
  // The code comes after a #, which a browser sends to no server and no proxy's log.
  const code = new URLSearchParams(hash.slice(1)).get("code");
  const withCode = useSigningIn((code: string) => api.POST("/api/v1/auth/code", { body: { code } }));
  const usable = code && account.data && !account.data.user && !account.data.needs_first_admin;
  const tried = useRef<string>(null);
  useTabTitle("Sign in");
  useEffect(() => {
    if (!usable || tried.current === code) return;
    tried.current = code;
    withCode.mutate(code);
  }, [usable, code, withCode.mutate]);

  if (account.data?.user) return <Navigate to={from} replace />;
  return (
    <main className={styles.screen}>
      <div className={styles.brand}>
        <img src={logo} alt="" width={56} height={56} />
        <strong>Vastus</strong>
        <p className="muted">Knee rehabilitation</p>
      </div>
      <ProblemNotice error={withCode.error} />
      <Loaded query={account}>
        {({ needs_first_admin, sso }) => {
          if (needs_first_admin) return <FirstAdminForm code={code ?? ""} />;
          return usable && !withCode.isError ? (
            <Loading>Signing in…</Loading>
          ) : (
            <PasswordForm sso={sso} from={from} />
          );
        }}
      </Loaded>
    </main>
  );
}
