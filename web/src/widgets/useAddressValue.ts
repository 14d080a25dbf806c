import { useSearchParams } from "react-router";

/** A choice that is kept in the address, so that a reload, a link and the way back all keep it. */
export function useAddressValue(name: string) {
  const [address, setAddress] = useSearchParams();
  const choose = (value: string | null) => {
    const next = new URLSearchParams(address);
    if (value) next.set(name, value);
    else next.delete(name);
    setAddress(next, { replace: true, preventScrollReset: true });
  };
  return [address.get(name), choose] as const;
}
