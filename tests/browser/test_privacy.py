"""An admin's work on whole records, and single sign-on, in a browser."""

from zipfile import ZipFile

from playwright.sync_api import expect

from tests.api.security.furnishing import recording
from tests.api.security.provider import Provider
from tests.support.browser import check_screen
from tests.support.server import ok


def treated(site, **fields):
    patient = site.patient(**fields)
    visit = {"patient_id": patient["id"], "side": "left", "started_at": "2024-03-05T12:00:00Z"}
    ok(site.api.post("/imports", files=recording("visit"), data=visit))
    return patient


def downloaded(page, button):
    with page.expect_download(timeout=120_000) as download:
        page.get_by_role("button", name=button).click()
    with ZipFile(download.value.path()) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_an_admin_merges_exports_and_erases_a_patient_and_the_trail_tells_of_it(site, visitor, page):
    visitor.expects("status of 409")
    kept = site.patient(mrn="K-100", given_name="Maren", family_name="Example", birth_date="1956-04-12")
    treated(site, mrn="K-207", given_name="Marren", family_name="Example", birth_date="1956-12-04")
    page.goto(f"/patients/{kept['id']}?tab=details")
    expect(page.get_by_role("heading", name="The whole record")).to_be_visible()
    check_screen(page, "whole-record")

    page.get_by_role("button", name="Merge a duplicate").click()
    page.get_by_label("Find another patient").fill("example")
    expect(page.get_by_role("dialog").get_by_role("radio")).to_have_count(1)
    page.get_by_role("radio", name="Marren").check()
    page.get_by_role("button", name="Compare the two").click()
    expect(page.get_by_text("The birth dates differ.")).to_be_visible()
    check_screen(page, "merge")
    page.get_by_role("button", name="Merge", exact=True).click()
    expect(page.get_by_text("Merged.")).to_be_visible()

    files = downloaded(page, "Export everything")
    assert [name for name in files if name.startswith("sessions/2024-03-0")]
    assert b"K-207" in files["records/patients.json"]

    page.get_by_role("link", name="Audit trail").click()
    entries = page.get_by_role("region", name="Audit entries").locator("tbody tr")
    expect(entries.filter(has_text="patient merged into")).to_contain_text("Marren Example")
    check_screen(page, "audit-trail")
    page.go_back()

    page.get_by_role("button", name="Erase").click()
    page.get_by_label("type the record number").fill("K-207")
    page.get_by_role("button", name="Erase for good").click()
    expect(page.get_by_text("nothing was erased")).to_be_visible()
    check_screen(page, "erase")
    page.get_by_label("type the record number").fill("K-100")
    page.get_by_role("button", name="Erase for good").click()
    expect(page.get_by_text("This patient is erased.")).to_be_visible()
    expect(page.get_by_text("Maren")).to_have_count(0)

    page.get_by_role("button", name="Show all patients").click()
    page.get_by_label("Action").select_option("Deleted")
    expect(entries).to_contain_text(["Erased patient", "Erased patient"])
    page.get_by_label("Until").fill("2020-01-01")
    expect(page.get_by_text("No entries match")).to_be_visible()


def test_an_admin_downloads_a_cohort_or_is_told_that_the_period_is_empty(site, visitor, page):
    visitor.expects("status of 404")
    treated(site)
    page.goto("/settings/research")
    page.get_by_label("Until").fill("2024-03-01")
    check_screen(page, "research")
    page.get_by_role("button", name="Download the cohort").click()
    expect(page.get_by_text("Choose a longer one")).to_be_visible()
    page.get_by_label("Until").fill("2024-03-06")
    assert len(downloaded(page, "Download the cohort")["sessions.csv"].splitlines()) == 2


def test_single_sign_on_leads_to_the_page_that_was_wanted_or_says_why_not(own_site, dashboard, visit):
    with Provider() as provider:
        site = own_site(static_dir=dashboard, **provider.settings)
        # To the browser, localhost and the provider's 127.0.0.1 are two sites, as a hospital's are.
        details = f"{site.url.replace('127.0.0.1', 'localhost')}/patients/{site.patient()['id']}?tab=details"
        site.user("admin")
        page, roles = visit(site, None).page, provider.claims.pop("roles")
        button = page.locator("a[href^='/api/v1/auth/sso']")
        page.goto(details)
        button.click()
        expect(page.get_by_text("has no role in Vastus")).to_be_visible()
        check_screen(page, "sign-on-refused")

        provider.claims["roles"] = roles
        page.goto(details)
        button.click()
        expect(page.get_by_role("heading", name="Details", exact=True)).to_be_visible()
        expect(page.get_by_role("heading", name="The whole record")).to_have_count(0)  # a therapist has none
