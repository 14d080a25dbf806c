"""The command line's shorthand for a profile. An option wins over the same key in a profile file."""

from typing import Any

from app.bridge.profile import EMG_ROLES, Profile, WrongProfile, check_profile, read_profile, role_of

SKIPPED_COLUMNS = ("", "-", "skip", "time")


def profile_from_options(
    profile: str | None = None, columns: str | None = None, unit: str | None = None, **keys: object
) -> Profile:
    """`keys` are a profile's top-level keys, where None means not given."""
    fields = read_profile(profile) if profile else {}
    if profile:
        fields = check_profile(fields, f"The profile {profile}").model_dump(exclude_unset=True)
    fields |= {key: value for key, value in keys.items() if value is not None}
    if (
        columns is None
        and "channels" not in fields
        and fields.get("driver") in ("trigno", "bitalino", "brainflow")
    ):
        columns = "VL,VM"
    if columns is not None:
        _name_columns(fields, [name.strip() for name in columns.split(",")])
    if unit is not None:
        if not fields.get("channels"):
            raise WrongProfile("--unit is the unit of the EMG columns. Name them too, as in --columns VL,VM.")
        for channel in fields["channels"]:
            if channel["role"] in EMG_ROLES:
                channel["unit"] = unit
    return check_profile(fields, "The profile that the options give")


def _name_columns(fields: dict[str, Any], names: list[str]) -> None:
    """A channel that the profile file also names keeps its scale and the rest, at its new input."""
    known = {channel["name"]: channel for channel in fields.get("channels", [])}
    lowered = [name.lower() for name in names]
    fields["channels"] = [
        known.get(name, {"name": name, "role": role_of(name)}) | {"input": number}
        for number, name in enumerate(names, 1)
        if name.lower() not in (*SKIPPED_COLUMNS, "counter")
    ]
    if fields.get("driver") == "lines":
        counter_column = lowered.index("counter") + 1 if "counter" in lowered else None
        fields["lines"] = fields.get("lines", {}) | {"columns": len(names), "counter_column": counter_column}
