from tests.support.server import ok, refusal


def test_the_presets_come_first_and_cannot_be_changed(site):
    site.program(name="AAA")
    first = ok(site.api.get("/programs", params={"limit": 5}))
    assert [(each["sets"] * each["rounds"], each["round_seconds"]) for each in first["items"]] == [
        (5, 8),
        (15, 10),
        (30, 20),
        (3, 9),
        (3, 10),
    ]
    assert ok(site.api.get("/programs", params={"cursor": first["next"]}))["items"][0]["name"] == "AAA"
    change = {"name": "Mine", "rounds": 1, "round_seconds": 1, "version": 1}
    assert "Save a copy" in refusal(site.api.put("/programs/published", json=change), 409)


def test_editing_a_program_changes_no_past_session(site):
    program = site.program(rounds=2, round_seconds=2, load_kg=1.5)
    session = site.finished_session(program_id=program["id"])
    change = {
        "name": "Harder",
        "rounds": 9,
        "round_seconds": 5,
        "version": program["version"],
        "archived": True,
    }
    assert ok(site.api.put(f"/programs/{program['id']}", json=change))["version"] == 2
    assert "Someone else" in refusal(site.api.put(f"/programs/{program['id']}", json=change), 409)
    assert ok(site.api.get(f"/sessions/{session['id']}")) == session
    assert (session["program"]["rounds"], session["load_kg"]) == (2, 1.5)
    assert [each["name"] for each in ok(site.api.get("/programs?archived=true"))["items"]] == ["Harder"]


def test_a_program_past_the_limit_is_refused_with_it(site):
    assert "limit of 7200 s" in refusal(
        site.api.post("/programs", json={"name": "Long", "rounds": 500, "round_seconds": 60}), 422
    )
