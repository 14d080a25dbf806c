import { KeyRound } from "lucide-react";
import { useUser } from "@/api/account";
import { api } from "@/api/client";
import { Problem } from "@/models/problem";
import { ChangeDialog } from "@/widgets/ChangeDialog";
import { DialogButton } from "@/widgets/DialogButton";
import { TextField } from "@/widgets/Fields";
import { Card } from "@/widgets/Page";
import { Facts } from "@/widgets/Record";
import { useDraft } from "@/widgets/useDraft";
import { NewPassword, ROLE_NAMES } from "./credentials";

export default function Account() {
  const user = useUser();
  const change = (
    <DialogButton size="small" icon={KeyRound} dialog={(close) => <ChangePassword onClose={close} />}>
      Change my password
    </DialogButton>
  );
  return (
    <Card title="My account" actions={change}>
      <Facts facts={{ Name: user?.name, Role: ROLE_NAMES[user?.role === "admin" ? "admin" : "therapist"] }} />
    </Card>
  );
}

function ChangePassword({ onClose }: { onClose: () => void }) {
  const { draft, field } = useDraft({ current_password: "", new_password: "", again: "" });
  const save = async () => {
    const { again, ...body } = draft;
    if (again !== body.new_password) throw new Problem("The two new passwords differ. Type them again.", 400);
    await api.POST("/api/v1/auth/password", { body });
  };
  return (
    <ChangeDialog
      title="Change my password"
      submitLabel="Change password"
      done="Your password is changed."
      {...{ save, onClose }}
    >
      <TextField
        label="Current password"
        type="password"
        autoComplete="current-password"
        required
        {...field("current_password")}
      />
      <NewPassword label="New password" required {...field("new_password")} />
      <NewPassword
        label="New password again"
        required
        hint="Your other browsers will be signed out."
        {...field("again")}
      />
    </ChangeDialog>
  );
}
