"""The API reference in a browser."""

from tests.console.pages import execute, sign_in


def test_the_first_execute_shows_a_solution_without_any_other_host(page, keyed_server):
    addresses = []
    page.on("request", lambda request: addresses.append(request.url))
    sign_in(page, keyed_server.url)
    page.get_by_role("link", name="API").click()
    assert execute(page, "create_job")["solution"]["objective"] == 36
    assert [address for address in addresses if not address.startswith((keyed_server.url, "data:"))] == []
