import { type ComponentType, Suspense } from "react";
import { registrations, type Slots } from "./registry";

/** Everything that the screens have registered for one place. */
export function Slot<Name extends keyof Slots>({ name, props }: { name: Name; props: Slots[Name] }) {
  return registrations.map(([folder, { slots }]) => {
    const Filling = slots?.[name] as ComponentType<object> | undefined;
    return (
      Filling && (
        <Suspense key={folder}>
          <Filling {...props} />
        </Suspense>
      )
    );
  });
}
