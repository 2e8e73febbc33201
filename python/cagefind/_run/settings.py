"""The settings of a run over a trajectory, checked once."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from cagefind._base import checks
from cagefind._base.errors import CagefindError, WrongKindError, collecting_warnings, warn
from cagefind._base.light_types import NamedTuple
from cagefind._input.recognise.words import new_name
from cagefind._measures.measure import Measure
from cagefind._measures.options import OPTIONS, RADIAL, all_options, check_mcg_limits
from cagefind._measures.table import MEASURES
from cagefind._search.columns import Column, columns_of
from cagefind._search.guest_roles import GuestRoles
from cagefind._search.methods import METHODS
from cagefind._search.settings import SEARCH_DEFAULTS, Search, flag_of, warn_of_missing_faces


class Settings(NamedTuple):
    """The arguments of `analyze`, which describes them."""

    search: Search
    measures: tuple[Measure, ...]
    #: The options of all the measures, also of the ones that were not asked for.
    options: Mapping[str, Any]
    keep_every: int
    max_memory: int | None
    #: Whether the measures were asked for as "all".
    wants_all: bool = False
    #: False for order parameters alone.
    finds_cages: bool = True
    smooth: int = 1

    def __reduce__(self) -> tuple[Any, ...]:
        """Measures hold functions, and so travel by their names."""
        return _with_measures, (self.search, [each.name for each in self.measures], *self[2:])

    @property
    def roles(self) -> GuestRoles:
        return GuestRoles(self.search.ions, self.options["mcg"])

    @property
    def tracks(self) -> bool:
        return any(measure.tracks for measure in self.measures)

    @property
    def follows_groups(self) -> bool:
        return any(measure.has_groups for measure in self.measures)

    @property
    def columns(self) -> list[Column]:
        """The columns of its measures."""
        return [column for each in self.measures for column in columns_of(each.name, self.options)]

    def core_options(self) -> dict[str, float]:
        each = (option.core_options(self.options[option.name]) for option in all_options())
        return {name: value for options in each for name, value in options.items()}

    def with_search(self, **changes: Any) -> Settings:
        with collecting_warnings():  # they have been given
            return self._replace(search=Search(**vars(self.search) | changes))

    def with_names(self, names: Mapping[str, str]) -> Settings:
        """The settings, with the new names of the species that they call by their old ones."""
        given = {
            "mcg": self.options["mcg"],
            "ions": self.search.ions,
            "additives": self.search.additives,
        }
        new = {key: tuple(new_name(names, word) for word in words) for key, words in given.items()}
        return self._replace(options={**self.options, "mcg": new.pop("mcg")}).with_search(**new)

    def as_json(self) -> dict[str, Any]:
        flat = {
            **vars(self.search),
            "measures": [measure.name for measure in self.measures],
            **self.options,
            "smooth": self.smooth,
            "keep_every": self.keep_every,
            "max_memory": self.max_memory,
            **({} if self.finds_cages else {"cages": False}),
        }
        return {
            name: list(each) if isinstance(each, tuple) else each for name, each in flat.items()
        }


def _with_measures(search: Search, names: list[str], *rest: Any) -> Settings:
    return Settings(search, tuple(MEASURES[name] for name in names), *rest)


def keywords(without: Iterable[str] = ()) -> dict[str, Any]:
    """The keywords that `check_settings` takes, with their defaults."""
    of_measures = {option.name: option.default for option in all_options()}
    each = SEARCH_DEFAULTS | of_measures | {"smooth": 1, "keep_every": 1, "max_memory": None}
    return {name: usual for name, usual in each.items() if name not in without}


def check_settings(measures: Any, given: Mapping[str, Any], others: Iterable[str] = ()) -> Settings:
    """`others` are the caller's own keywords, which an error may suggest."""
    if unknown := sorted(given.keys() - keywords().keys()):
        close = checks.nearest(unknown[0], [*keywords(), *others])
        raise WrongKindError(f"unexpected keyword argument {unknown[0]!r}{close}")
    search = Search.from_settings(given)
    wanted = set(checks.names(measures, "measures"))
    if unknown := sorted(wanted - {*MEASURES, "all"}):
        raise CagefindError(
            f"unknown measure {unknown[0]!r}; choose from {', '.join(MEASURES)} or all"
        )
    options = {o.name: o.check(given.get(o.name, o.default)) for o in all_options()}
    check_mcg_limits(options)

    def is_wanted(name: str) -> bool:
        implied = any(o.turns_on and options[o.name] != o.default for o in OPTIONS.get(name, ()))
        implied |= name == "solid" and options["profile"] == RADIAL
        return implied or not wanted.isdisjoint((name, "all"))

    for name, own in OPTIONS.items():
        for option in (each for each in own if options[each.name] != each.default):
            if option.needs is not None and options[option.needs] is None:
                warn(f"{flag_of(option.name)} has no effect without {flag_of(option.needs)}")
            elif not is_wanted(name):
                warn(f"{flag_of(option.name)} has no effect without --measure {name}")
    warn_of_missing_faces(search.method, search.sizes)
    max_memory = given.get("max_memory")
    smooth = checks.whole_number(given.get("smooth", 1), "smooth", 1, 99)
    if smooth % 2 == 0:
        raise CagefindError(f"smooth must be odd, so that a vote has a majority, not {smooth}")
    if smooth > 1 and max_memory is not None:
        raise CagefindError("--smooth holds several whole frames, so it takes no --max-memory")
    return Settings(
        search,
        tuple(MEASURES[name] for name in MEASURES if is_wanted(name)),
        options,
        checks.whole_number(given.get("keep_every", 1), "keep_every", 1),
        None if max_memory is None else checks.memory_size(max_memory),
        "all" in wanted,
        smooth=smooth,
    )


def refuse_smoothing(settings: Settings, caller: str) -> None:
    if settings.smooth > 1:
        raise CagefindError(
            f"smooth needs the frames after each one, and {caller} has none; smooth its results "
            "folder or its trajectory with cagefind.analyze"
        )


def settings_of(run: Mapping[str, Any]) -> Settings:
    """The settings of a run.json, less what this version does not know, with no warnings."""
    stored = run["settings"]
    given = {name: stored[name] for name in keywords() if name in stored}
    if given["method"] not in METHODS:
        given = {"cutoff": given["cutoff"]}
    with collecting_warnings():
        return check_settings([name for name in stored["measures"] if name in MEASURES], given)


def without_cages(settings: Settings) -> Settings:
    """Settings for order parameters alone. "all" is then every measure that needs no cages."""
    kept = tuple(each for each in settings.measures if not each.uses_cages(settings.options))
    names = [each.name for each in settings.measures if each not in kept]
    if names and not settings.wants_all:
        remedy = "; give solid a rule such as 'chill'" if names == ["solid"] else ""
        raise CagefindError(f"{', '.join(names)} cannot be measured with cages=False{remedy}")
    return settings._replace(measures=kept, finds_cages=False)
