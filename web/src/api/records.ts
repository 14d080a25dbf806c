import { keepPreviousData, useInfiniteQuery, useQuery } from "@tanstack/react-query";
import { answer, api } from "./client";

const LONGEST_PAGE = 1000;

interface Paged<Item> {
  items: Item[];
  next?: string | null;
}

/** A list's last page, holding the items of all of them. */
export async function allPages<Page extends Paged<unknown>>(
  fetchPage: (query: { limit: number; cursor?: string }) => Promise<{ data?: Page }>,
): Promise<Page> {
  const items: unknown[] = [];
  let page: Page | undefined;
  do {
    page = await answer(fetchPage({ limit: LONGEST_PAGE, cursor: page?.next ?? undefined }));
    items.push(...page.items);
  } while (page.next);
  return { ...page, items };
}

export function readPatient(patient_id: string) {
  return answer(api.GET("/api/v1/patients/{patient_id}", { params: { path: { patient_id } } }));
}

export function usePatient(patientId: string) {
  return useQuery({ queryKey: ["patient", patientId], queryFn: () => readPatient(patientId) });
}

/** The matches of a search, a page at a time. The last search's stay in view until the new ones are there. */
export function usePatientMatches(q: string, limit: number, archived = false) {
  return useInfiniteQuery({
    queryKey: ["patients", "matches", q, limit, archived],
    queryFn: ({ pageParam: cursor, signal }) =>
      answer(api.GET("/api/v1/patients", { params: { query: { q, limit, archived, cursor } }, signal })),
    initialPageParam: undefined as string | undefined,
    getNextPageParam: (page) => page.next,
    select: ({ pages }) => pages.flatMap((page) => page.items),
    placeholderData: keepPreviousData,
  });
}

export function usePrograms(archived = false) {
  return useQuery({
    queryKey: ["programs", archived],
    queryFn: () =>
      allPages((page) => api.GET("/api/v1/programs", { params: { query: { ...page, archived } } })),
    select: ({ items }) => items,
  });
}
