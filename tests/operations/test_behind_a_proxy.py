import sys
from http.client import HTTPConnection
from ipaddress import ip_network
from pathlib import Path

import pytest

from apps.core.credentials import save_user
from apps.core.models import User
from tests.building import change
from tests.processes import WEB_ALONE, Server, command

HTTPS = {"PLANTREL_URL": "https://plantrel.example"}
PROXY, STRANGER = {"REMOTE_ADDR": "127.0.0.2"}, {"REMOTE_ADDR": "127.0.0.3"}


@pytest.fixture
def signing_on(settings):
    settings.SIGN_ON_HEADER, settings.TRUSTED_PROXIES = "X-Remote-User", [ip_network("127.0.0.2")]


def who(client, name=None, peer=PROXY):
    answer = client.get("/api/v1/me/", headers={"X-Remote-User": name} if name else {}, **peer)
    return answer.json()["username"] if answer.status_code == 200 else answer.status_code


def test_the_deployment_check_finds_nothing_with_an_https_address(tmp_path):
    manage = [sys.executable, Path(__file__).resolve().parents[2] / "manage.py"]
    done = command(tmp_path, "check", "--deploy", "--fail-level", "WARNING", program=manage, **HTTPS)
    assert (done.returncode, done.stdout.strip()) == (0, "System check identified no issues (0 silenced).")


def test_the_real_server_heeds_the_proxy_and_insists_on_https(tmp_path):
    trust = {"PLANTREL_TRUSTED_PROXIES": "127.0.0.2", "PLANTREL_SSO_HEADER": "X-Remote-User"}
    with Server(tmp_path, program=WEB_ALONE, **HTTPS, **trust) as server:

        def get(path, peer="127.0.0.2", **headers):
            link = HTTPConnection(server.url.removeprefix("http://"), source_address=(peer, 0))
            link.request("GET", path, headers={"Host": "plantrel.example"} | headers)
            return link.getresponse()

        secure, named = {"X-Forwarded-Proto": "https"}, {"X-Remote-User": "admin"}
        assert (get("/healthz").status, get("/").headers["Location"]) == (200, "https://plantrel.example/")
        page = get("/", **secure, **named)
        assert (page.status, "max-age" in page.headers["Strict-Transport-Security"]) == (200, True)
        assert ["Secure" in cookie for cookie in page.headers.get_all("Set-Cookie")] == [True, True]
        assert get("/api/v1/me/", "127.0.0.3", **secure, **named).status == 401
        assert get("/api/v1/me/", **secure, X_Remote_User="admin").status == 401
        assert get("/", **secure, **named, Host="other.example").status == 400


def test_the_header_means_nothing_by_default(client, engineer, settings):
    settings.TRUSTED_PROXIES = [ip_network("127.0.0.2")]
    assert who(client, engineer.username) == 401


def test_the_header_signs_on_only_from_the_proxy_and_only_while_it_is_sent(client, engineer, admin, signing_on):
    assert who(client, engineer.username, STRANGER) == 401
    assert who(client, engineer.username.upper()) == engineer.username
    assert [who(client, "root"), who(client), who(client, "root"), who(client, "root", STRANGER)] == ["root", 401] * 2
    change(User.objects.get(pk=engineer.pk), is_active=False)
    assert (who(client, engineer.username), who(client, "no spaces")) == (403, 403)


def test_a_newcomer_gets_an_account_that_sees_nothing(client, plant, signing_on):
    assert who(client, "王".encode().decode("latin-1")) == "王"
    assert client.get("/api/v1/plants/", headers={"X-Remote-User": "new"}, **PROXY).json()["results"] == []
    assert not User.objects.get(username="new").has_usable_password()


def test_a_token_outranks_the_header_and_a_change_still_needs_its_csrf_token(api, engineer, admin, signing_on):
    assert api.get("/api/v1/me/", HTTP_X_REMOTE_USER="root", **PROXY).json()["username"] == engineer.username
    browser = type(api)(enforce_csrf_checks=True)
    assert browser.post("/api/v1/plants/", {"name": "New"}, HTTP_X_REMOTE_USER="root", **PROXY).status_code == 403


def test_login_attempts_are_counted_by_the_address_that_the_proxy_saw(client, engineer, signing_on):
    save_user(None, engineer, "correct-horse-7")

    def log_in(password, forwarded):
        given = {"username": engineer.username, "password": password}
        return client.post("/login/", given, headers={"X-Forwarded-For": forwarded}, **PROXY).status_code

    assert [log_in("wrong", f"127.0.1.{number}, 127.0.0.9") for number in range(10)][-1] == 429
    assert log_in("correct-horse-7", "127.0.0.8") == 302
