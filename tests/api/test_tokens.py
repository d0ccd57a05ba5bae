import re

from django.test import Client

from fieldops.api.models import Token
from fieldops.api.v1 import REQUESTS_PER_MINUTE
from fieldops.api.v1 import api as ninja_api

TOKENS = "/accounts/tokens/"


def status_with(secret):
    return Client().get("/api/v1/farms", headers={"Authorization": f"Bearer {secret}"}).status_code


def test_a_token_is_shown_once_stored_hashed_and_revoked_by_its_owner_alone(manager, outsider, signed_in):
    secret = re.search(r"fo_[\w-]+", signed_in(manager).post(TOKENS, {"name": "logger"}).text)[0]
    assert secret not in signed_in(manager).get(TOKENS).text + str(list(Token.objects.values()))
    revoke = f"{TOKENS}{Token.objects.get().pk}/revoke/"
    assert signed_in(outsider).post(revoke).status_code == 404
    assert status_with(secret) == 200
    signed_in(manager).post(revoke)
    assert status_with(secret) == 401


def test_a_browser_session_does_not_open_the_api(manager, signed_in):
    assert signed_in(manager).get("/api/v1/farms").status_code == 401


def test_an_account_that_is_switched_off_loses_its_tokens(manager, api):
    manager.is_active = False
    manager.save()
    assert api("").status_code == 401


def test_requests_past_the_rate_limit_are_told_when_to_return(api, monkeypatch):
    monkeypatch.setattr(ninja_api.throttle, "timer", lambda: 1000.0)
    assert {api("").status_code for _ in range(REQUESTS_PER_MINUTE)} == {200}
    refused = api("")
    assert (refused.status_code, refused["Retry-After"]) == (429, "60")
