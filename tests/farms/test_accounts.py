import re

import pytest
from django.contrib.auth.models import User
from django.core.cache import cache

from fieldops.farms.accounts import first_sign_in
from fieldops.farms.models import Member
from tests.factories import PASSWORD

LINK = re.compile(r"/accounts/reset/[\w-]+/[\w-]+/")
MEMBERS = "/farms/home/members/"


def choose_password(client, text, password="rain-on-tin-roofs"):
    form_url = client.get(LINK.search(text)[0]).url
    return client.post(form_url, {"new_password1": password, "new_password2": password})


def test_the_first_account_has_no_password_until_its_link_is_used_once(db, client):
    lines = "\n".join(first_sign_in())
    assert not User.objects.get().has_usable_password()
    assert choose_password(client, lines).url == "/"
    assert client.get("/new-farm/").status_code == 200
    assert "no longer works" in client.get(LINK.search(lines)[0], follow=True).text
    assert not LINK.search("\n".join(first_sign_in()))


def test_sign_in_pauses_after_five_wrong_passwords(manager, client):
    for _ in range(5):
        client.post("/accounts/login/", {"username": manager.username, "password": "wrong"})
    response = client.post("/accounts/login/", {"username": manager.username, "password": PASSWORD})
    assert (response.status_code, "Too many tries" in response.text) == (429, True)


def test_a_manager_adds_field_staff_who_choose_their_own_password(manager, signed_in):
    client = signed_in(manager)
    page = client.post(MEMBERS, {"username": "picker", "role": "field_staff"}).text
    client.logout()
    choose_password(client, page)
    assert client.get("/farms/home/plots/").status_code == 200
    assert client.get(MEMBERS).status_code == 403


def test_an_existing_account_joins_only_on_purpose_and_gives_no_password_link(
    farm, manager, outsider, signed_in
):
    client, entry = signed_in(manager), {"username": outsider.username, "role": "agronomist"}
    assert "That name is taken" in client.post(MEMBERS, entry).text
    assert not LINK.search(client.post(MEMBERS, {**entry, "has_account": "on"}, follow=True).text)
    member = farm.members.get(user=outsider)
    assert client.post(f"{MEMBERS}{member.pk}/", {"action": "password"}).status_code == 403


def test_a_manager_gets_a_password_link_for_their_own_staff_but_not_for_the_administrator(
    farm, manager, field_staff, signed_in
):
    client = signed_in(manager)
    staff = farm.members.get(user=field_staff)
    assert LINK.search(client.post(f"{MEMBERS}{staff.pk}/", {"action": "password"}).text)
    top = Member.objects.create(farm=farm, user=User.objects.create_superuser("admin"), role="field_staff")
    assert client.post(f"{MEMBERS}{top.pk}/", {"action": "password"}).status_code == 403


@pytest.mark.parametrize("change", [{"action": "remove"}, {"action": "role", "role": "agronomist"}])
def test_the_last_manager_stays(farm, manager, signed_in, change):
    response = signed_in(manager).post(f"{MEMBERS}{farm.members.get().pk}/", change, follow=True)
    assert "A farm needs a manager" in response.text
    assert farm.members.get().role == "manager"


def test_a_member_resets_a_password_by_email_and_repeats_send_nothing(manager, client, mailoutbox):
    cache.clear()
    for _ in range(3):
        client.post("/accounts/reset/", {"email": manager.email})
    assert len(mailoutbox) == 1
    choose_password(client, mailoutbox[0].body)
    manager.refresh_from_db()
    assert manager.check_password("rain-on-tin-roofs")


def test_changing_the_email_address_needs_the_password(manager, signed_in):
    client = signed_in(manager)
    assert (
        "not your password" in client.post("/accounts/", {"email": "new@example.com", "password": "x"}).text
    )
    client.post("/accounts/", {"email": "new@example.com", "password": PASSWORD})
    assert User.objects.get(pk=manager.pk).email == "new@example.com"


def test_an_account_that_is_on_no_farm_cannot_be_taken_over(farm, manager, signed_in):
    stranger, client = User.objects.create_user("stranger"), signed_in(manager)
    client.post(MEMBERS, {"username": "stranger", "role": "field_staff", "has_account": "on"})
    member = farm.members.get(user=stranger)
    assert client.post(f"{MEMBERS}{member.pk}/", {"action": "password"}).status_code == 403
    client.post(MEMBERS, {"username": "picker", "role": "field_staff"})
    member = farm.members.get(user__username="picker")
    assert LINK.search(client.post(f"{MEMBERS}{member.pk}/", {"action": "password"}).text)
