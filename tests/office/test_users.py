import pytest
from django.test import Client

from common.errors import Refusal
from office.models import User
from office.services import audit, users
from tests.support.fixtures.accounts import PASSWORD

NEW = {"first_name": "Íñigo", "username": "inigo", "role": "adjuster", "password": "cebada-y-avena"}


def edit(client, user, **changes):
    data = {"first_name": "Ana", "role": user.role, "is_active": "on"} | changes
    return client.post(f"/usuarios/{user.pk}/", data)


def test_staff_create_an_adjuster_who_is_found_without_accents(client_as):
    client = client_as("staff")
    client.post("/usuarios/nuevo/", NEW)
    user = User.objects.get(username="inigo")
    assert user.check_password("cebada-y-avena")
    assert audit.history(user).get().user == client.user
    assert "Íñigo" in client.get("/usuarios/", {"q": "IÑÍGO"}).text


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"username": "staff1"}, "username"),
        ({"username": "con espacio"}, "username"),
        ({"password": "1234"}, "password"),
        ({"password": ""}, "email"),
        ({"role": "manager"}, "role"),
        ({"role": "clerk"}, "role"),
    ],
)
def test_a_faulty_account_is_refused_on_its_field(client_as, change, field):
    response = client_as("staff").post("/usuarios/nuevo/", NEW | change)
    assert list(response.context["form"].errors) == [field]
    assert User.objects.count() == 1


def test_only_a_manager_makes_or_edits_a_manager(client_as, make_user):
    manager, client = make_user("manager"), client_as("staff")
    assert edit(client, manager).status_code == 403
    assert client.post(f"/usuarios/{manager.pk}/dos-pasos/").status_code == 403
    with pytest.raises(Refusal):
        users.create_user(by=client.user, **NEW | {"role": "manager"})
    assert edit(client_as("manager"), manager).status_code == 302
    assert edit(client, make_user("staff", is_superuser=True)).status_code == 403


def test_the_list_links_to_the_accounts_that_one_may_edit(client_as, make_user):
    adjuster, manager = make_user("adjuster"), make_user("manager")
    listed = client_as("staff").get("/usuarios/").text
    assert f'href="/usuarios/{adjuster.pk}/"' in listed
    assert f'href="/usuarios/{manager.pk}/"' not in listed


def test_nobody_deactivates_themselves_and_a_clerk_keeps_the_role(client_as, make_user):
    client = client_as("manager")
    assert edit(client, client.user, is_active="").context["form"].non_field_errors()
    assert "role" in edit(client, make_user("clerk"), role="staff").context["form"].errors


def test_deactivating_an_account_ends_its_session(client_as, make_user):
    adjuster, theirs = make_user("adjuster"), Client()
    theirs.force_login(adjuster)
    edit(client_as("staff"), adjuster, is_active="")
    assert theirs.get("/").url.startswith("/entrar/")


def test_changing_ones_own_address_takes_the_password(client_as):
    client, data = client_as("adjuster"), {"email": "a@example.org", "language": "es"}
    assert "password" in client.post("/cuenta/", data).context["form"].errors
    client.post("/cuenta/", data | {"password": PASSWORD})
    assert User.objects.get().email == "a@example.org"


def test_changing_the_password_closes_only_the_other_sessions(client_as):
    client, other = client_as("adjuster"), Client()
    other.force_login(client.user)
    new = dict.fromkeys(["new_password1", "new_password2"], "cebada-y-avena")
    client.post("/cuenta/clave/", {"old_password": PASSWORD} | new)
    assert (client.get("/").status_code, other.get("/").status_code) == (200, 302)
