import re
from datetime import timedelta

import pytest
from django.utils import timezone
from rest_framework.test import APIClient

from apps.assets.models import Unit
from apps.core.credentials import save_user
from apps.core.models import Change, Token, User
from tests.building import add, change, member, text_of

PASSWORD = "correct-horse-7"


def with_token(secret):
    return APIClient(HTTP_AUTHORIZATION=f"Bearer {secret}")


def test_logging_in_and_the_limit_on_attempts(client, engineer):
    save_user(None, engineer, PASSWORD)

    def log_in(password):
        return client.post("/login/", {"username": engineer.username, "password": password}).status_code

    assert (log_in("wrong"), log_in(PASSWORD)) == (200, 302)
    client.post("/logout/")
    assert [log_in("wrong") for _ in range(10)][-2:] == [200, 429]
    assert log_in(PASSWORD) == 429
    save_user(None, engineer, PASSWORD)
    assert log_in(PASSWORD) == 302


def test_a_token_is_shown_once_stored_as_a_digest_and_read_only(web, unit):
    secret = web.post("/tokens/", {"name": "Reports", "days": 30}).context["secret"]
    stored = str([*Token.objects.values(), *Change.objects.values()])
    assert secret not in stored + text_of(web.get("/tokens/"))
    assert with_token(secret).get("/api/v1/units/").status_code == 200
    assert with_token(secret).patch(f"/api/v1/units/{unit.pk}/", {}).json() == {"detail": "This token is read-only."}
    web.post(f"/tokens/{Token.objects.get().pk}/revoke/")
    assert with_token(secret).get("/api/v1/units/").status_code == 401


def test_a_token_expires(api):
    Token.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
    answer = api.get("/api/v1/units/")
    assert (answer.status_code, "expired" in answer.json()["detail"]) == (401, True)


def test_an_inactive_users_token_is_refused(api, engineer):
    change(engineer, is_active=False)
    assert api.get("/api/v1/units/").status_code == 401


def test_a_token_cannot_make_one_that_outlives_it(api):
    made = api.post("/api/v1/tokens/", {"name": "Child", "days": 700}).json()
    assert len({token["expires_at"] for token in api.get("/api/v1/tokens/").json()["results"]}) == 1
    assert (made["can_write"], with_token(made["secret"]).get("/api/v1/me/").status_code) == (False, 200)


def test_tokens_are_private(api, api_as, admin):
    theirs = Token.objects.get()
    assert api_as(admin).delete(f"/api/v1/tokens/{theirs.pk}/").status_code == 404


def test_a_site_administrator_adds_a_user_and_a_plant_administrator_gives_a_role(client, admin, plant, api_as):
    client.force_login(admin)
    assert "too short" in text_of(client.post("/users/add/", {"username": "new", "new_password": "short"}))
    client.post("/users/add/", {"username": "new", "new_password": PASSWORD, "is_active": "on"})
    user = User.objects.get(username="new")
    assert user.check_password(PASSWORD)
    assert user.password not in str(list(Change.objects.values()))

    client.force_login(member(plant, "administrator"))
    assert "Nobody has this username" in text_of(client.post("/memberships/add/", {"user": "old", "role": "viewer"}))
    client.post("/memberships/add/", {"user": "new", "role": "purchaser"})
    assert "has a role here already" in text_of(client.post("/memberships/add/", {"user": "new", "role": "viewer"}))
    assert api_as(user).get("/api/v1/me/").json()["roles"] == {str(plant.pk): "purchaser"}


@pytest.mark.parametrize("field", ["is_active", "is_superuser"])
def test_the_last_site_administrator_stays(api_as, admin, field):
    assert "only site administrator" in text_of(api_as(admin).patch(f"/api/v1/users/{admin.pk}/", {field: False}))


def test_users_change_their_own_password(client, api, engineer):
    save_user(None, engineer, PASSWORD)
    client.force_login(engineer)
    client.post(
        "/password/", {"old_password": PASSWORD, "new_password1": "second-one-8", "new_password2": "second-one-8"}
    )
    assert client.get("/").status_code == 200
    assert api.post("/api/v1/me/", {"old_password": PASSWORD, "new_password": "third-one-99"}).status_code == 400
    assert api.post("/api/v1/me/", {"old_password": "second-one-8", "new_password": "third-one-99"}).status_code == 204
    assert User.objects.get(pk=engineer.pk).check_password("third-one-99")


def test_a_form_returns_only_to_this_site(web, plant):
    answer = web.post("/units/add/?next=//elsewhere.example/", {"name": "GT5", "type": "hydro"})
    assert re.fullmatch(r"/units/\d+/", answer["Location"])


def test_choosing_the_unit_first_keeps_the_way_back(web, unit):
    add(Unit, plant=unit.plant, name="GT2")
    assert '<input type="hidden" name="next" value="/?plant=1">' in text_of(
        web.get("/events/add/", {"next": "/?plant=1"})
    )
