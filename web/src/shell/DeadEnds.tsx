import { Compass, RotateCw, TriangleAlert } from "lucide-react";
import { Button, LinkButton } from "@/widgets/Button";
import { Page } from "@/widgets/Page";
import { Empty } from "@/widgets/States";

export function NoSuchPage() {
  return (
    <Page title="Not found" hideTitle>
      <Empty
        icon={Compass}
        title="There is no such page"
        action={<LinkButton to="/">Go to the clinic</LinkButton>}
      >
        The address may be mistyped or out of date.
      </Empty>
    </Page>
  );
}

export function Crashed() {
  const reload = (
    <Button kind="primary" icon={RotateCw} onClick={() => location.reload()}>
      Reload
    </Button>
  );
  return (
    <Page title="Problem" hideTitle>
      <Empty icon={TriangleAlert} title="This page could not be shown" action={reload}>
        The connection may have dropped, or Vastus was updated. Sessions run on the server and are not
        affected.
      </Empty>
    </Page>
  );
}
