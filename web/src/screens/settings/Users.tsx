import { useQuery } from "@tanstack/react-query";
import { Pencil, UserRoundPlus } from "lucide-react";
import { useUser } from "@/api/account";
import { api, create, type Schemas } from "@/api/client";
import { allPages } from "@/api/records";
import { formatDate } from "@/models/format";
import { Badge } from "@/widgets/Badge";
import { ChangeDialog } from "@/widgets/ChangeDialog";
import { DialogButton } from "@/widgets/DialogButton";
import { Checkbox, Choice, TextField } from "@/widgets/Fields";
import { Card } from "@/widgets/Page";
import { Loaded } from "@/widgets/States";
import { type Column, Table } from "@/widgets/Table";
import { useDraft } from "@/widgets/useDraft";
import { NewPassword, ROLE_NAMES } from "./credentials";

type User = Schemas["User"];

const ROLE = {
  label: "Role",
  hint: "Both treat patients. An admin also has these settings.",
  options: (["therapist", "admin"] as const).map((value) => ({ value, label: ROLE_NAMES[value] })),
};

const COLUMNS: Column<User>[] = [
  {
    heading: "Name",
    cell: ({ name }) => (
      <strong>
        <bdi>{name}</bdi>
      </strong>
    ),
  },
  { heading: "Role", cell: ({ role, disabled }) => (disabled ? <Badge>Disabled</Badge> : ROLE_NAMES[role]) },
  { heading: "Signs in with", optional: true, cell: ({ sso }) => (sso ? "Single sign-on" : "A password") },
  { heading: "Added", optional: true, cell: ({ created_at }) => formatDate(created_at) },
  {
    heading: "Change",
    hideHeading: true,
    numeric: true,
    cell: (user) => (
      <DialogButton
        size="small"
        kind="quiet"
        icon={Pencil}
        dialog={(close) => <EditUser user={user} onClose={close} />}
      >
        Edit
      </DialogButton>
    ),
  },
];

export default function Users() {
  const users = useQuery({
    queryKey: ["users"],
    queryFn: () => allPages((query) => api.GET("/api/v1/users", { params: { query } })),
  });
  const add = (
    <DialogButton
      kind="primary"
      size="small"
      icon={UserRoundPlus}
      dialog={(close) => <AddUser onClose={close} />}
    >
      Add a user
    </DialogButton>
  );
  return (
    <Card title="Users" actions={add} flush>
      <Loaded query={users}>
        {({ items }) => <Table label="Users" columns={COLUMNS} rows={items} rowKey={({ id }) => id} />}
      </Loaded>
    </Card>
  );
}

function AddUser({ onClose }: { onClose: () => void }) {
  const { draft, field } = useDraft<Schemas["NewUser"]>({ name: "", role: "therapist", password: "" });
  const save = () => create("/api/v1/users", { body: draft });
  return (
    <ChangeDialog
      title="Add a user"
      submitLabel="Add user"
      done="The user can sign in now."
      {...{ save, onClose }}
    >
      <TextField label="Name" hint="They sign in with it." required autoComplete="off" {...field("name")} />
      <NewPassword label="First password" required {...field("password")} />
      <Choice {...ROLE} {...field("role")} />
    </ChangeDialog>
  );
}

function EditUser({ user, onClose }: { user: User; onClose: () => void }) {
  const own = useUser()?.id === user.id;
  const { draft, field } = useDraft({ role: user.role, disabled: user.disabled, password: "" });
  const save = () =>
    api.PATCH("/api/v1/users/{user_id}", {
      params: { path: { user_id: user.id } },
      body: { ...draft, password: draft.password || null },
    });
  return (
    <ChangeDialog title={`Edit ${user.name}`} submitLabel="Save" done="Saved." {...{ save, onClose }}>
      {user.sso ? (
        <p>This user comes in by single sign-on, which decides the role and holds the password.</p>
      ) : (
        <>
          {" "}
          <Choice {...ROLE} {...field("role")} />
          <NewPassword
            label="New password"
            hint="Leave it empty to keep the present one."
            {...field("password")}
          />
        </>
      )}
      <Checkbox
        label="Disabled: cannot sign in"
        checked={draft.disabled}
        onChange={field("disabled").onChange}
      />
      <p className="muted small">Any change signs {own ? "you" : "this user"} out everywhere.</p>
    </ChangeDialog>
  );
}
