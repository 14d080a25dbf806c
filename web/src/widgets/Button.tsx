import type { LucideIcon } from "lucide-react";
import type { ComponentProps, ReactNode } from "react";
import { Link } from "react-router";
import styles from "./Button.module.css";
import { Spinner } from "./Spinner";

interface Look {
  /** One "primary" to a screen. "stop" is red, and only for stopping a session or a machine. */
  kind?: "primary" | "plain" | "quiet" | "stop";
  size?: "small" | "normal" | "large";
  icon?: LucideIcon;
  /** Shows the icon alone. The children remain as its spoken name. */
  iconOnly?: boolean;
  className?: string;
  children: ReactNode;
}

function dress<Props extends Look>(props: Props, busy = false) {
  const { kind = "plain", size = "normal", icon: Icon, iconOnly, className = "", children, ...rest } = props;
  return {
    title: iconOnly && typeof children === "string" ? children : undefined,
    ...rest,
    className: `${styles.button} ${className}`,
    "data-kind": kind,
    "data-size": size,
    "data-icon-only": iconOnly,
    children: (
      <>
        {busy ? <Spinner /> : Icon && <Icon />}
        <span className={iconOnly ? "visually-hidden" : undefined}>{children}</span>
      </>
    ),
  };
}

/** While `busy` it ignores presses but keeps the keyboard's focus. */
export function Button({ busy, onClick, ...props }: Look & ComponentProps<"button"> & { busy?: boolean }) {
  return (
    <button
      type="button"
      aria-disabled={busy || undefined}
      onClick={busy ? (event) => event.preventDefault() : onClick}
      {...dress(props, busy)}
    />
  );
}

/** For a download or another address of the server, add `reloadDocument`. */
export function LinkButton(props: Look & ComponentProps<typeof Link>) {
  return <Link {...dress(props)} />;
}
