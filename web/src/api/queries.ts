import { MutationCache, QueryCache, QueryClient } from "@tanstack/react-query";
import { Problem } from "@/models/problem";
import { ACCOUNT } from "./account";

/**
 * After any change, what is on screen is fetched again, so no screen keeps a list of what to invalidate.
 * A failed change goes to `announce`, unless its form shows it and says so with `meta: { inline: true }`.
 */
export function createQueryClient(announce: (error: unknown) => void): QueryClient {
  const noticeSignOut = (error: unknown) => {
    if (error instanceof Problem && error.status === 401)
      void client.invalidateQueries({ queryKey: ACCOUNT });
  };
  const client: QueryClient = new QueryClient({
    queryCache: new QueryCache({ onError: noticeSignOut }),
    mutationCache: new MutationCache({
      onSuccess: () => void client.invalidateQueries(),
      onError: (error, _variables, _result, mutation) => {
        noticeSignOut(error);
        if (!mutation.meta?.inline) announce(error);
      },
    }),
    defaultOptions: {
      // A clinic without internet looks offline to the browser, and a command must never wait in a queue.
      mutations: { networkMode: "always" },
      queries: {
        networkMode: "always",
        retry: (failures, error) => failures < 1 && error instanceof Problem && error.status === 0,
        refetchInterval: ({ state: { error } }) =>
          error instanceof Problem && [0, 502, 503].includes(error.status) ? 3000 : false,
      },
    },
  });
  return client;
}
