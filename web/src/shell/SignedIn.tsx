import { useLayoutEffect, useRef } from "react";
import { Navigate, Outlet, useLocation } from "react-router";
import { useAccount } from "@/api/account";
import { AlwaysInReach } from "@/widgets/Dialog";
import { Loaded } from "@/widgets/States";
import styles from "./Shell.module.css";
import { Slot } from "./Slot";

const STOP = <Slot name="stop" props={{}} />;

/** Stays at the top. Other sticky parts read its height from `--banner-height`. */
function Banner() {
  const banner = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const element = banner.current as HTMLDivElement;
    const observer = new ResizeObserver(() =>
      document.documentElement.style.setProperty("--banner-height", `${element.offsetHeight}px`),
    );
    observer.observe(element);
    return () => observer.disconnect();
  }, []);
  return (
    <div ref={banner} className={styles.banner}>
      {STOP}
    </div>
  );
}

/** Lets a signed-in user through. Anyone else goes to sign in, and comes back here afterwards. */
export function SignedIn() {
  const { pathname, search } = useLocation();
  return (
    <Loaded query={useAccount()}>
      {({ user }) =>
        user ? (
          <AlwaysInReach value={STOP}>
            <Banner />
            <Outlet />
          </AlwaysInReach>
        ) : (
          <Navigate to="/sign-in" state={{ from: pathname + search }} replace />
        )
      }
    </Loaded>
  );
}
