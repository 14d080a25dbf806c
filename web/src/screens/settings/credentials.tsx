import { useQuery } from "@tanstack/react-query";
import { answer, api, create, type Schemas } from "@/api/client";
import { allPages } from "@/api/records";
import { TextField } from "@/widgets/Fields";

export const ROLE_NAMES = { admin: "Admin", therapist: "Therapist", integration: "Integration" };

export function useTokens() {
  return useQuery({
    queryKey: ["tokens"],
    queryFn: () => allPages((query) => api.GET("/api/v1/tokens", { params: { query } })),
    select: ({ items }) => items,
  });
}

export function issueToken(body: Schemas["NewToken"]) {
  return answer(create("/api/v1/tokens", { body }));
}

export function revokeToken(token_id: string) {
  return api.DELETE("/api/v1/tokens/{token_id}", { params: { path: { token_id } } });
}

export function NewPassword(props: {
  label: string;
  value: string;
  onChange: (password: string) => void;
  required?: boolean;
  hint?: string;
}) {
  return (
    <TextField
      type="password"
      autoComplete="new-password"
      minLength={8}
      maxLength={1024}
      hint="At least 8 characters."
      {...props}
    />
  );
}
