import { Ellipsis, LogOut, Moon, Sun } from "lucide-react";
import { useEffect, useRef, useState } from "react";
import { NavLink, Outlet, useLocation } from "react-router";
import { signOut, useUser } from "@/api/account";
import logo from "@/widgets/logo.svg";
import { toast } from "@/widgets/Toasts";
import { chooseTheme, theme } from "@/widgets/theme";
import { useStore } from "@/widgets/useStore";
import { registrations } from "./registry";
import styles from "./Shell.module.css";

export function Shell() {
  const user = useUser();
  const dark = useStore(theme) === "dark";
  const entries = registrations
    .flatMap(([, registration]) => registration.navigation ?? [])
    .filter((entry) => !entry.adminOnly || user?.role === "admin")
    .sort((a, b) => a.order - b.order);

  const [unfolded, setUnfolded] = useState(false);
  const main = useRef<HTMLElement>(null);
  const { pathname } = useLocation();
  // The keyboard starts at the top of each new screen.
  useEffect(() => {
    if (!main.current?.contains(document.activeElement)) main.current?.focus({ preventScroll: true });
  }, [pathname]);

  return (
    <div className={styles.shell}>
      <nav className={styles.rail} aria-label="Main" data-unfolded={unfolded}>
        <img src={logo} alt="Vastus" width={40} height={40} />
        {entries.map(({ to, label, icon: Icon }) => (
          <NavLink key={to} to={to} end={to === "/"} onClick={() => setUnfolded(false)}>
            <Icon />
            {label}
          </NavLink>
        ))}
        <button type="button" className={styles.theme} onClick={() => chooseTheme(dark ? "light" : "dark")}>
          {dark ? <Sun /> : <Moon />}
          {dark ? "Light" : "Dark"}
        </button>
        <button
          type="button"
          title={`Signed in as ${user?.name}`}
          onClick={() => signOut().catch(toast.problem)}
        >
          <LogOut />
          Sign out
        </button>
        <button
          type="button"
          className={styles.more}
          aria-expanded={unfolded}
          onClick={() => setUnfolded(!unfolded)}
        >
          <Ellipsis />
          {unfolded ? "Less" : "More"}
        </button>
      </nav>
      <main ref={main} className={styles.main} tabIndex={-1}>
        <Outlet />
      </main>
    </div>
  );
}
