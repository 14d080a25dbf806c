import { useQuery } from "@tanstack/react-query";
import { answer, api } from "./client";

export const ACCOUNT = ["account"];

/** Who is signed in, if anyone, and the ways to sign in. */
export function useAccount() {
  return useQuery({ queryKey: ACCOUNT, queryFn: () => answer(api.GET("/api/v1/auth")), staleTime: 30_000 });
}

export function useUser() {
  return useAccount().data?.user ?? null;
}

export async function signOut(): Promise<void> {
  await api.POST("/api/v1/auth/sign-out");
  // A full load leaves no patient's data in memory for the next person at this screen.
  location.assign("/sign-in");
}
