import { createBrowserRouter, Outlet, type RouteObject, ScrollRestoration } from "react-router";
import { Loading } from "@/widgets/States";
import { Crashed, NoSuchPage } from "./DeadEnds";
import { registrations, type ScreenRoute } from "./registry";
import { Shell } from "./Shell";
import { SignedIn } from "./SignedIn";

function screens(frame: ScreenRoute["frame"]): RouteObject {
  const children = registrations
    .flatMap(([, registration]) => registration.routes ?? [])
    .filter((route) => (route.frame ?? "shell") === frame)
    .map(({ path, load }) => ({ path, lazy: async () => ({ Component: (await load()).default }) }));
  // A screen that crashes takes neither the navigation nor the stop button with it.
  return { ErrorBoundary: Crashed, children };
}

export const router = createBrowserRouter([
  {
    element: (
      <>
        <Outlet />
        <ScrollRestoration />
      </>
    ),
    hydrateFallbackElement: <Loading />,
    ErrorBoundary: Crashed,
    children: [
      screens("public"),
      {
        Component: SignedIn,
        children: [
          screens("bare"),
          { Component: Shell, children: [screens("shell"), { path: "*", Component: NoSuchPage }] },
        ],
      },
    ],
  },
]);
