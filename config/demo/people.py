"""The demo's users, tomadores and farmers."""

import secrets
from dataclasses import dataclass
from datetime import date

from stdnum.es import ccc, cif, dni

from office.models import Role, User
from office.services.users import create_user
from policies.models import Tomador
from policies.services.parties.insured import Details
from policies.services.parties.tomadores import add_clerk, register_tomador

_GIVEN = (
    "Amparo", "Benito", "Carmen", "Dámaso", "Elvira", "Fermín", "Gloria", "Hilario", "Inés",
    "Julián", "Lucía", "Mateo", "Nieves",
)  # fmt: skip
_SURNAMES = ("Ejemplo", "Ficticio", "Inventado", "Supuesto", "Imaginario", "Simulado", "Figurado")


def iban(number: int) -> str:
    """At bank 0000, which does not exist."""
    blank = f"0000000100{number:010}"
    return ccc.to_iban(f"{blank[:8]}{ccc.calc_check_digits(blank)}{blank[10:]}")


def company_nif(number: int, letter: str = "F") -> str:
    """In province 00, which does not exist."""
    start = f"{letter}{98_000 + number:07}"
    return start + cif.calc_check_digits(start)[0]


def farmer(number: int) -> Details:
    digits = str(98_700_000 + number)
    first, second = (_SURNAMES[n % len(_SURNAMES)] for n in (number, number + 1 + number // 21))
    return Details(
        nif=digits + dni.calc_check_digit(digits),
        name=f"{_GIVEN[number % len(_GIVEN)]} {first} {second}",
        address=f"Calle Inventada, {number}",
        phone=f"000 000 {number:03}",
        email=f"socio{number}@example.org",
        iban=iban(1000 + number),
    )


POOL = {
    "name": "Agrupación Ficticia de Ejemplo",
    "nif": company_nif(0, "A"),
    "iban": iban(1),
    "bic": "DEMOESM0XXX",
}


def register(number: int, name: str, kind: str = Tomador.Kind.COOPERATIVE, *, by: User) -> Tomador:
    details = Details(
        nif=company_nif(number),
        name=name,
        address=f"Camino Imaginario, {number}",
        email=f"tomador{number}@example.org",
        iban=iban(100 + number),
    )
    return register_tomador(details=details, kind=kind, by=by)


@dataclass(frozen=True)
class Holder:
    """A tomador, and who enters its papers."""

    tomador: Tomador
    clerk: User


class Office:
    """Creating it opens the accounts, and `accounts` has their passwords."""

    def __init__(self, today: date) -> None:
        self.today = today
        self.accounts: list[dict[str, str]] = []
        self.staff = self._user(Role.STAFF, "personal", "Personal")
        self.adjuster = self._user(Role.ADJUSTER, "perito", "Perito")
        self.manager = self._user(Role.MANAGER, "gerencia", "Gerencia")
        self.cuenca = self._cooperative(1, "Cooperativa Ficticia de la Mancha", "cooperativa")
        self.burgos = self._cooperative(2, "Cooperativa Imaginaria del Arlanza", "cooperativa2")
        self.accounts.sort(key=lambda account: account["role"] != Role.CLERK)

    def _user(self, role: str, username: str, name: str) -> User:
        return create_user(role=role, by=None, **self._account(role, username, name))

    def _cooperative(self, number: int, name: str, username: str) -> Holder:
        tomador = register(number, name, by=self.staff)
        account = self._account(Role.CLERK, username, f"Oficina {number}")
        return Holder(tomador, add_clerk(tomador=tomador, by=None, **account).user)

    def _account(self, role: str, username: str, name: str) -> dict[str, str]:
        sign_in = {"username": username, "password": secrets.token_urlsafe(12)}
        self.accounts.append({"role": str(role), **sign_in})
        email = f"{username}@example.org"
        return {**sign_in, "first_name": name, "last_name": "de Ejemplo", "email": email}
