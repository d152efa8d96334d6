"""What is recorded of each source, and the falling back from one to the next."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from geoerosion.fetching.network.store import ABSENT, today
from geoerosion.fetching.network.web import ServiceError, Web
from geoerosion.project.schema.credits import CreditSection
from gis_io.errors import input_error

Found = TypeVar("Found")


class Service(NamedTuple):
    name: str
    credit: str


@dataclass
class Part:
    """What fetching one input adds to the project, besides its files."""

    settings: str  # as commented TOML
    credits: list[CreditSection] = field(default_factory=list)


class Choice:
    """Tries the services of one input in turn, and remembers why any was passed over."""

    def __init__(self, web: Web, what: str) -> None:
        self._web, self._what, self._first_request = web, what, len(web.used)
        self._requests: dict[Service, list[str]] = {}
        self.passed_over: list[str] = []

    def attempt(self, service: Service, fetch: Callable[[], Found]) -> Found | None:
        self._web.say(f"{self._what}: asking {service.name}")
        before = len(self._web.used)
        try:
            found = fetch()
        except ServiceError as error:
            self.passed_over.append(f"{service.name} was not used: {error}.")
            self._web.say(f"  {self.passed_over[-1]}")
            return None
        self._requests[service] = self._web.used[before:]
        return found

    def first(self, ways: Sequence[tuple[Service, Callable[[], Found]]]) -> tuple[Service, Found] | None:
        for service, fetch in ways:
            if (found := self.attempt(service, fetch)) is not None:
                return service, found
        return None

    def required(self, ways: Sequence[tuple[Service, Callable[[], Found]]], skip: str) -> tuple[Service, Found]:
        if chosen := self.first(ways):
            return chosen
        raise self.failure(skip)

    def failure(self, skip: str) -> Exception:
        """A service that is down may answer 404, so the next fetch is not to believe those that stopped this one."""
        for request in self._web.used[self._first_request :]:
            if self._web.store.get(request, ABSENT):
                self._web.store.forget(request)
        remedy = (
            "Check the area, and the services with fetch --check. The same command goes on where this one stopped; "
            f"with --skip {skip} you can give data of your own."
        )
        return input_error("fetch", self._what.lower(), f"no service has it. {' '.join(self.passed_over)}"[:-1], remedy)

    def credit(
        self, service: Service, detail: str = "", notes: Sequence[str] = (), alert: bool = False
    ) -> CreditSection:
        """The first credit of an input also tells which services were passed over."""
        dates = filter(None, map(self._web.store.date, self._requests.get(service, [])))
        notes, self.passed_over = [*self.passed_over, *notes], []
        return CreditSection(
            what=self._what,
            source=", ".join(filter(None, (service.name, detail))),
            date=max(dates, default=today()),
            credit=service.credit,
            note=" ".join(notes),
            alert=alert,
        )
