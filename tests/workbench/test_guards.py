"""Nobody else gets in, no request runs code, and nothing outside the folder is touched."""

import json
import re
from http.client import HTTPConnection

import pytest

from dsua_opt import InputError
from dsua_opt.model.sizes import MAX_FILE_BYTES
from dsua_opt.workbench.routes import CALLS, PAGE
from tests.workbench.projects import TINY, Tab, serving, visible_files, workbench_of, write

FILES = ["/", "/plotly.js", "/shared.js", "/page/main.js"]
ROUTES = [("GET", path) for path in FILES] + [("POST", f"/private/{name}") for name in ("upload", *CALLS)]
RUNS_CODE = "open(__file__ + '.ran', 'w')\n"


class Client:
    def __init__(self, address, folder):
        self.address, self.folder = address, folder
        self.cookie = {"Cookie": f"dsua-token-{address.port}={address.token}"}

    def send(self, method, path, headers, body=None):
        connection = HTTPConnection("127.0.0.1", self.address.port)
        try:
            connection.request(method, path, body, headers)
            response = connection.getresponse()
            response.text = response.read().decode()
            return response
        finally:
            connection.close()

    def call(self, route, **arguments):
        return self.send(
            "POST", f"/private/{route}", self.cookie, json.dumps({"arguments": arguments, "seen": {}})
        )


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    folder = write(tmp_path_factory.mktemp("guards") / "project", TINY)
    with serving(workbench_of(folder)) as address:
        yield Client(address, folder)


@pytest.mark.parametrize(
    "headers",
    [
        {"Cookie": ""},
        {"Cookie": "dsua-token-{port}=wrong"},
        {"Cookie": "dsua-token-1={token}"},
        {"Host": "rebound.example:{port}"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://elsewhere.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "same-site"},
    ],
    ids=str,
)
def test_every_route_refuses_a_request_that_is_wrong_in_one_header(client, headers):
    wrong = {name: text.format(**vars(client.address)) for name, text in headers.items()}
    answers = [client.send(method, path, client.cookie | wrong) for method, path in ROUTES]
    assert {answer.status for answer in answers} == {403}
    assert not any(answer.getheader("Set-Cookie") for answer in answers)


def test_the_token_is_exchanged_for_a_cookie_that_scripts_cannot_read(client):
    assert client.send("GET", "/?token=wrong", {}).status == 403
    assert client.send("GET", f"/?token={client.address.token}", {"Host": "rebound.example"}).status == 403
    cookie = client.send("GET", f"/?token={client.address.token}", {}).getheader("Set-Cookie")
    assert cookie == f"{client.cookie['Cookie']}; Path=/; HttpOnly; SameSite=Strict"
    own = client.cookie | {"Origin": f"http://127.0.0.1:{client.address.port}"}
    assert [client.send("GET", path, own).status for path in FILES] == [200] * len(FILES)
    assert client.address.socket.getsockname()[0] == "127.0.0.1"


def test_the_page_may_load_only_its_own_files_and_writes_no_markup(client):
    policy = client.send("GET", "/", client.cookie).getheader("Content-Security-Policy")
    assert policy.startswith("default-src 'none'; script-src 'self';")
    assert (
        client.send("GET", "/page/main.js", client.cookie)
        .getheader("Content-Type")
        .startswith("text/javascript")
    )
    scripts = [path.read_text("utf-8") for path in PAGE.rglob("*.js")]
    assert scripts and not re.findall(r"innerHTML|outerHTML|insertAdjacentHTML|https?://", "".join(scripts))


@pytest.mark.parametrize(
    "path", ["/page/../guard.py", "/page/%2e%2e/guard.py", "/page//etc/passwd", "/demand.csv"]
)
def test_no_file_is_served_but_the_pages(client, path):
    assert client.send("GET", path, client.cookie).status == 404


@pytest.mark.parametrize(
    ("route", "arguments"),
    [
        ("data/show", {}),
        ("data/show", {"table": 1}),
        ("data/show", {"table": "../demand"}),
        ("data/edit", {"table": "demand", "cells": [[-1, 0, "x"]]}),
        ("data/edit", {"table": "demand", "cells": [[10**9, 10**9, "x"]]}),
        ("data/example", {"name": "../scenario"}),
        ("settings/choose", {"changes": {"demand": "/etc/passwd"}}),
        ("settings/choose", {"changes": {"policy.lengths": [None]}}),
        ("timeline/edit", {"was": None, "now": {"unit": "Ash"}}),
        ("what_if/delete", {"key": ".."}),
        ("what_if/restore", {"key": "../.."}),
        ("export/plan", {"format": "/../../x"}),
        ("risk/choose", {"changes": {"lead": "x"}}),
    ],
)
def test_a_strange_request_is_refused_in_words_and_changes_nothing(client, route, arguments):
    before, answer = visible_files(client.folder), client.call(route, **arguments)
    assert answer.status == 400 and json.loads(answer.text)["error"].endswith(".")
    assert visible_files(client.folder) == before


def test_an_upload_keeps_the_readers_limit(client):
    headers = client.cookie | {"Content-Length": str(MAX_FILE_BYTES + 1)}
    answer = client.send("POST", "/private/upload?name=big.csv&table=demand", headers)
    assert answer.status == 400 and "bytes in big.csv" in answer.text


def test_the_name_of_an_upload_or_a_revision_is_no_path(tab, tmp_path):
    assert tab.drop("../../escape.csv", TINY["demand.csv"])["name"] == "escape.csv"
    tab("reading/accept")
    assert tab("what_if/save", name="../../escape")["key"] == "1-escape"
    assert [path.name for path in tmp_path.iterdir()] == ["project"]


def test_no_request_or_scenario_names_code(tab, folder):
    (folder / "mine.py").write_text(RUNS_CODE)
    reference = f"{folder / 'mine.py'}:cost"
    with pytest.raises(InputError, match="only installed plug-ins"):
        tab("settings/choose", changes={"search.objectives": [reference]})
    (folder / "scenario.toml").write_text(TINY["scenario.toml"] + f"objectives = [{json.dumps(reference)}]\n")
    with pytest.raises(InputError, match="only installed plug-ins"):
        Tab(workbench_of(folder))("plans/solve")
    assert not (folder / "mine.py.ran").exists()


@pytest.mark.parametrize("name", ["../secret.csv", "link.csv"])
def test_a_table_outside_the_folder_is_neither_read_nor_written(folder, tmp_path, name):
    secret = write(tmp_path, {"secret.csv": "unit\nSecret\n"}) / "secret.csv"
    (folder / "link.csv").symlink_to(secret)
    write(folder, {"scenario.toml": TINY["scenario.toml"].replace("fleet.csv", name)})
    tab = Tab(workbench_of(folder))
    view = tab("data/show", table="fleet")
    assert "outside the project's folder" in view["fault"]["text"] and "Secret" not in str(view)
    with pytest.raises(InputError, match="cannot be edited"):
        tab("data/edit", table="fleet", cells=[[1, 0, "Ash"]])
    assert secret.read_text() == "unit\nSecret\n"


def test_a_result_is_not_written_through_a_link(tab, folder, tmp_path):
    (tmp_path / "elsewhere").mkdir()
    (folder / "dsua-result").symlink_to(tmp_path / "elsewhere")
    with pytest.raises(InputError, match="outside the project's folder"):
        tab("plans/solve")
    tab.workbench.job.wait()
    assert list((tmp_path / "elsewhere").iterdir()) == []
