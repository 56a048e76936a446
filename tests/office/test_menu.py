import re


def groups(client, address):
    """Whether each of the menu's groups is open."""
    found = re.findall(r"<details( open)?>\s*<summary>(.*?)<", client.get(address).text)
    return {label: bool(unfolded) for unfolded, label in found}


def test_a_long_menu_opens_only_the_group_in_use(client, staff):
    client.force_login(staff)
    shown = groups(client, "/remesas/")
    assert [label for label, unfolded in shown.items() if unfolded] == ["Cobros y pagos"]


def test_a_short_menu_is_shown_whole(client, clerk):
    client.force_login(clerk)
    assert set(groups(client, "/remesas/").values()) == {True}


def test_the_agenda_is_in_no_group_that_could_fold(client, staff):
    client.force_login(staff)
    assert 'href="/agenda/"' in client.get("/remesas/").text.split("<details")[0]
