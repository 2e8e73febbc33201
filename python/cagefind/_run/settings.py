"""The settings of a run over a trajectory, checked once."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass, field, fields
from typing import Any

from cagefind._base import checks
from cagefind._base.errors import CagefindError
from cagefind._search.settings import Search

MEASURES = ("guests", "shape", "isomers", "links", "clusters", "order", "lifetimes")
RUN_OPTIONS = ("gap", "profile", "bins", "keep_every", "max_memory")


@dataclass(frozen=True)
class Settings:
    """The arguments of `analyze`, which describes them."""

    search: Search = field(default_factory=Search)
    measures: tuple[str, ...] = ()
    gap: int = 0
    profile: str | None = None
    bins: int = 25
    keep_every: int = 1
    max_memory: int | None = None

    @staticmethod
    def from_options(measures: Any, options: dict[str, Any]) -> Settings:
        """From the arguments of `find_cages` and those of this class, all in one."""
        of_search = {f.name for f in fields(Search)}
        for name in options.keys() - of_search - set(RUN_OPTIONS):
            raise TypeError(f"unexpected keyword argument {name!r}")
        search = Search(**{name: options[name] for name in options.keys() & of_search})
        return Settings(search, measures, **{n: options[n] for n in options.keys() - of_search})

    def __post_init__(self) -> None:
        wanted = set(checks.names(self.measures, "measures"))
        for name in sorted(wanted - {*MEASURES, "all"}):
            raise CagefindError(
                f"unknown measure {name!r}; choose from {', '.join(MEASURES)} or all"
            )
        if self.profile is not None:
            from cagefind._measures.profiles import axis_number

            axis_number(self.profile)
            wanted.add("order")
        self.__dict__.update(
            measures=tuple(name for name in MEASURES if name in wanted or "all" in wanted),
            gap=checks.whole_number(self.gap, "gap", 0),
            bins=checks.whole_number(self.bins, "bins", 1, 10_000),
            keep_every=checks.whole_number(self.keep_every, "keep_every", 1),
            max_memory=None if self.max_memory is None else checks.memory_size(self.max_memory),
        )

    def as_json(self) -> dict[str, Any]:
        everything = asdict(self)
        flat: dict[str, Any] = json.loads(json.dumps(everything.pop("search") | everything))
        return flat
