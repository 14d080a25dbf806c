from types import SimpleNamespace

from playwright.sync_api import expect

from tests.support.browser import check_screen, fill_by_keyboard
from tests.support.processes import free_port
from tests.support.server import PASSWORD


def heading(page, name):
    return page.get_by_role("heading", name=name, exact=True)


def test_a_therapist_signs_in_by_keyboard_returns_to_the_page_asked_for_and_signs_out(site, visit):
    site.user("admin")
    name, visitor = site.user("therapist"), visit(site, role=None)
    page = visitor.page
    visitor.expects("status of 401")
    page.goto("/start")
    expect(page.get_by_label("Name")).to_be_focused()
    fill_by_keyboard(page, name, "not the password\n")
    expect(page.get_by_text("The name or the password is wrong.")).to_be_visible()
    check_screen(page, "sign-in")

    page.get_by_label("Password").fill(PASSWORD)
    page.keyboard.press("Enter")
    expect(heading(page, "Start a session")).to_be_visible()

    page.get_by_role("button", name="Sign out").click()
    expect(heading(page, "Sign in")).to_be_visible()
    page.goto("/")
    expect(heading(page, "Sign in")).to_be_visible()


def test_the_first_admin_is_created_only_with_the_printed_code(spawn, dashboard, visit):
    server = spawn("serve", "--port", free_port(), env={"VASTUS_STATIC_DIR": dashboard})
    url, code = server.wait_for_output(r"at (\S+)/sign-in with the code (\S+)").groups()
    visitor = visit(SimpleNamespace(url=url), role=None)
    page = visitor.page
    visitor.expects("status of 401")
    page.goto("/")
    expect(page.get_by_label("Set-up code")).to_be_focused()
    check_screen(page, "first-admin")
    fill_by_keyboard(page, "not the code", "First admin", PASSWORD, "something else\n")
    expect(page.get_by_text("The two passwords differ.")).to_be_visible()
    page.get_by_label("Password again").fill(PASSWORD)
    page.keyboard.press("Enter")
    expect(page.get_by_text("This code is wrong")).to_be_visible()

    page.get_by_label("Set-up code").fill(code)
    page.keyboard.press("Enter")
    expect(heading(page, "No station yet")).to_be_visible()
    check_screen(page, "overview-empty")


def test_the_link_that_the_demo_prints_signs_in_and_leaves_no_code_in_the_address(spawn, dashboard, visit):
    demo = spawn("demo", "--port", free_port(), env={"VASTUS_STATIC_DIR": dashboard})
    link, url = demo.wait_for_output(r"((http\S+)/sign-in#code=\S+)", timeout_s=180).groups()
    visitor = visit(SimpleNamespace(url=url), role=None)
    visitor.expects("status of 401")
    visitor.page.goto("/sign-in#code=out-of-date")
    expect(visitor.page.get_by_text("This code is wrong or has expired.")).to_be_visible()
    visitor.page.goto(link)
    expect(visitor.page.get_by_text("Signal good").first).to_be_visible()
    assert visitor.page.url == f"{url}/"


def test_a_live_page_whose_sign_in_has_ended_goes_to_sign_in(visitor, page):
    visitor.expects("status of 401", "WebSocket connection")
    page.goto("/")
    expect(heading(page, "No station yet")).to_be_visible()
    assert page.request.post("/api/v1/auth/sign-out", headers={"Origin": page.url.rstrip("/")}).ok
    expect(heading(page, "Sign in")).to_be_visible()
