"""The rules of the option `solid`, among them a threshold on Steinhardt's parameters."""

from __future__ import annotations

import math
import re
from collections import defaultdict

from cagefind._base.errors import CagefindError
from cagefind._core import MAX_DEGREE

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_QUANTITY = r"q(?:bar)?(?P<degree>[1-9]\d?)"
_TERM = (
    rf"(?P<sign>[-+])(?:(?:(?P<factor>{_NUMBER})\*?)?(?P<name>{_QUANTITY})|(?P<number>{_NUMBER}))"
)


def check_rule(rule: object) -> str | None:
    """Without its blanks, so that a resumed run knows it again."""
    if rule is None:
        return None
    text = "".join(rule.lower().split()) if isinstance(rule, str) else ""
    try:
        rule_for_core(text)
    except ValueError:
        raise CagefindError(
            "solid must be cages, chill, a threshold such as 'qbar6>0.36' or a line such as "
            f"'qbar12 > 0.5 - 0.8*qbar3', with degrees up to {MAX_DEGREE}; not {rule!r}"
        ) from None
    return text


def rule_for_core(rule: str) -> dict[str, float]:
    """A threshold becomes a weighted sum, and the limit that it must be above."""
    if rule in ("cages", "chill"):
        return {f"solid.{rule}": 1}
    left, sign, right = re.split(r"([<>])=?", rule)
    weights: dict[str, float] = defaultdict(float)
    for side, factor in zip((left, right), (1, -1) if sign == ">" else (-1, 1), strict=True):
        terms = side if side.startswith(("+", "-")) else "+" + side
        if re.sub(_TERM, "", terms):
            raise ValueError(side)
        for term in re.finditer(_TERM, terms):
            if int(term["degree"] or 0) > MAX_DEGREE:
                raise ValueError(term[0])
            size = float(term["sign"] + (term["factor"] or term["number"] or "1"))
            weights[term["name"] or "above"] += factor * size
    limit = -weights.pop("above", 0)
    if not any(weights.values()) or not math.isfinite(sum(weights.values(), limit)):
        raise ValueError(rule)
    return {f"solid.{name}": weight for name, weight in (weights | {"above": limit}).items()}


def degree_of(quantity: object) -> int:
    found = re.fullmatch(_QUANTITY, quantity) if isinstance(quantity, str) else None
    if not found or int(found["degree"]) > MAX_DEGREE:
        raise CagefindError(
            f"a quantity must be one of q1 to q{MAX_DEGREE} or qbar1 to qbar{MAX_DEGREE}, "
            f"not {quantity!r}"
        )
    return int(found["degree"])
