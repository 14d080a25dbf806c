import type { UseQueryResult } from "@tanstack/react-query";
import { Inbox, Lock, type LucideIcon, RotateCw, SearchX, TriangleAlert, WifiOff } from "lucide-react";
import type { ReactNode } from "react";
import { messageOf, Problem } from "@/models/problem";
import { Button } from "./Button";
import { Spinner } from "./Spinner";
import styles from "./States.module.css";

interface EmptyProps {
  icon?: LucideIcon;
  title: string;
  /** What to do next, in a sentence. */
  children?: ReactNode;
  action?: ReactNode;
}

export function Empty({ icon: Icon = Inbox, title, children, action }: EmptyProps) {
  return (
    <div className={styles.state}>
      <span className={styles.picture}>
        <Icon />
      </span>
      <h2>{title}</h2>
      {children && <p className="muted">{children}</p>}
      {action}
    </div>
  );
}

export function Loading({ children = "Loading…" }: { children?: ReactNode }) {
  return (
    <div className={`${styles.state} ${styles.loading}`} role="status">
      <Spinner />
      {children}
    </div>
  );
}

const FAILURES: Record<number, [LucideIcon, string]> = {
  0: [WifiOff, "No connection"],
  403: [Lock, "Not allowed"],
  404: [SearchX, "Not found"],
};

export function Failed({ error, retry }: { error: unknown; retry?: () => void }) {
  const [icon, title] = (error instanceof Problem && FAILURES[error.status]) || [
    TriangleAlert,
    "That did not load",
  ];
  const again = retry && (
    <Button icon={RotateCw} onClick={() => retry()}>
      Try again
    </Button>
  );
  return (
    <div role="alert">
      <Empty icon={icon} title={title} action={again}>
        {messageOf(error)}
      </Empty>
    </div>
  );
}

interface LoadedProps<Data> {
  query: Pick<UseQueryResult<Data>, "data" | "error"> & { refetch: () => unknown };
  children: (data: Data) => ReactNode;
}

/** A query's loading, offline and error states, and otherwise its data. */
export function Loaded<Data>({ query, children }: LoadedProps<Data>) {
  if (query.data !== undefined) return children(query.data);
  return query.error ? <Failed error={query.error} retry={query.refetch} /> : <Loading />;
}
