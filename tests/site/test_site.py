import json
import stat
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from django.core.management import call_command
from kombu import Connection

from plantrel.engine.errors import DataError
from plantrel.site import environment
from plantrel.site import settings as real_settings


def test_debug_is_off_and_each_installation_has_its_own_secret(tmp_path):
    key = environment.secret_key(tmp_path)
    assert real_settings.DEBUG is False
    assert environment.secret_key(tmp_path) == key != real_settings.SECRET_KEY
    assert (len(key) >= 50, stat.S_IMODE((tmp_path / "secret_key").stat().st_mode)) == (True, 0o600)


@pytest.mark.parametrize(
    ("name", "value", "read"),
    [
        ("PLANTREL_WORKERS", "two", lambda: environment.positive_integer("PLANTREL_WORKERS", 2)),
        ("PLANTREL_DATABASE_URL", "mysql://db/x", lambda: environment.database(real_settings.DATA_DIR)),
        ("PLANTREL_REDIS_URL", "localhost", environment.redis_url),
        ("PLANTREL_URL", "https://example.com/plantrel", environment.site_url),
        ("PLANTREL_TRUSTED_PROXIES", "proxy", environment.trusted_proxies),
        ("PLANTREL_SSO_HEADER", "X-Remote-User", environment.sign_on_header),
        ("PLANTREL_MAIL_URL", "mail.example.com", environment.mail),
        ("PLANTREL_MAIL_URL", "smtp://mail.example.com", environment.mail),
    ],
)
def test_a_bad_setting_is_named(monkeypatch, name, value, read):
    monkeypatch.setenv(name, value)
    with pytest.raises(DataError, match=name):
        read()


def test_the_openapi_schema_is_valid_and_complete(api, tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yaml")
    schema = json.loads(api.get("/api/v1/schema/", {"format": "json"}).content)
    assert "202" in schema["paths"]["/api/v1/runs/"]["post"]["responses"]
    assert (
        "time_base"
        in schema["components"]["schemas"]["NewRunRequest"]["properties"]["parameters"]["anyOf"][0]["properties"]
    )
    assert {"unit", "q", "date_from"} <= {
        parameter["name"] for parameter in schema["paths"]["/api/v1/events/"]["get"]["parameters"]
    }


def test_pages_forbid_other_hosts(web):
    assert "default-src 'self'" in web.get("/")["Content-Security-Policy"]


def test_the_broker_loses_nothing_under_tight_polling_and_survives_a_broken_message(tmp_path):
    def connect():
        return Connection(transport="plantrel.site.broker:Transport", transport_options={"folder": str(tmp_path)})

    def send():
        with connect() as connection, connection.SimpleQueue("runs") as queue:
            for number in range(1000):
                queue.put(number)

    (tmp_path / "0_broken.runs.msg").touch()
    received = []
    with connect() as connection, connection.SimpleQueue("runs", no_ack=True) as queue, ThreadPoolExecutor() as pool:
        sending = pool.submit(send)
        while not sending.done() or queue.qsize():
            with suppress(queue.Empty):
                received.append(queue.get_nowait().payload)
    assert sorted(received) == list(range(1000))
