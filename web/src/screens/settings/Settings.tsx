import { Suspense } from "react";
import { Navigate, useParams } from "react-router";
import { useUser } from "@/api/account";
import { registrations } from "@/shell/registry";
import { Page } from "@/widgets/Page";
import { Loading } from "@/widgets/States";
import { TabLinks } from "@/widgets/Tabs";

/** The tabs that the screens' folders have registered, as far as the user's role goes. */
export default function Settings() {
  const admin = useUser()?.role === "admin";
  const { tab: name } = useParams();
  const tabs = registrations
    .flatMap(([, registration]) => registration.settings ?? [])
    .filter((tab) => admin || !tab.adminOnly)
    .sort((a, b) => a.order - b.order);
  const shown = tabs.find((tab) => tab.name === name);
  if (!shown) return <Navigate to={`/settings/${tabs[0]?.name}`} replace />;
  return (
    <Page title="Settings" subtitle={!admin && "Stations, users and tokens are set by an admin."}>
      <TabLinks
        label="Settings"
        links={tabs.map(({ name, label }) => ({ to: `/settings/${name}`, label }))}
      />
      <Suspense fallback={<Loading />}>
        <shown.Panel />
      </Suspense>
    </Page>
  );
}
