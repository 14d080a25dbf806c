import { useQuery } from "@tanstack/react-query";
import { useEffect, useId, useState } from "react";
import { answer, api, type Schemas } from "@/api/client";
import { formOf } from "@/models/upload";

export type Reading = Omit<Schemas["RecordingUpload"], "files">;

const TYPING_PAUSE_MS = 350;

/**
 * The server keeps no upload, so each change of the reading sends the files again once typing has paused.
 * Meanwhile, and after a refusal, the last preview stays and `isCurrent` is false.
 */
export function usePreview(files: File[], reading: Reading) {
  const upload = useId();
  const [asked, setAsked] = useState(reading);
  useEffect(() => {
    const timer = setTimeout(setAsked, TYPING_PAUSE_MS, reading);
    return () => clearTimeout(timer);
  }, [reading]);
  const query = useQuery({
    queryKey: ["import", "preview", upload, asked],
    queryFn: ({ signal }) => {
      const body = { ...asked, files: [] };
      const bodySerializer = () => formOf({ ...asked, files });
      return answer(api.POST("/api/v1/imports/preview", { body, bodySerializer, signal }));
    },
    staleTime: "static",
    gcTime: 0,
  });
  const [last, setLast] = useState(query.data);
  if (query.data && query.data !== last) setLast(query.data);
  return { data: last, error: query.error, isCurrent: asked === reading && query.isSuccess };
}
