"""The kinds of atom in a frame: how many there are of each, their elements, and their names."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Flags, Indices
from cagefind._input.elements import element_of, is_named_only
from cagefind._input.snapshot import Atoms, Label


class LabelTable:
    """Labels go by their numbers. `known` has elements that another frame's geometry has shown."""

    def __init__(self, atoms: Atoms, known: Mapping[Label, str], threads: int) -> None:
        self.labels, self._label_of, self._threads = list(atoms.labels), atoms.label_of, threads
        self.counts = _core.count_labels(atoms.label_of, len(self.labels), threads)
        # Threads number labels as they meet them, and no message should depend on that.
        self.present = sorted(
            (i for i, count in enumerate(self.counts) if count),
            key=lambda i: [(len(word), word) for word in map(str, self.labels[i])],
        )
        # Unless told otherwise, LAMMPS writes C as the element of every type.
        if all(self.labels[i].element == "C" and self.labels[i].type for i in self.present):
            self.labels = [label._replace(element="") for label in self.labels]
        self.elements = [known.get(label) or element_of(label) for label in self.labels]
        #: The labels whose elements geometry may overrule.
        self.named_only = [
            i for i in self.present if self.labels[i] not in known and is_named_only(self.labels[i])
        ]

    def having(self, labels: Iterable[int], *elements: str) -> list[int]:
        return [i for i in labels if self.elements[i] in elements]

    def count(self, labels: Iterable[int]) -> int:
        return sum(self.counts[i] for i in labels)

    def flags(self, labels: Iterable[int]) -> Flags:
        """Whether each label is one of these."""
        flags = np.zeros(len(self.labels), bool)
        flags[list(labels)] = True
        return flags

    def atoms(self, labels: Iterable[int]) -> Indices:
        """The atoms with these labels, ascending."""
        wanted = [i for i in labels if self.counts[i]]
        if not wanted:
            return np.empty(0, np.uint32)
        return _core.select_atoms(self._label_of, self.flags(wanted).tobytes(), self._threads)

    def named(self, words: Iterable[str], in_residue: bool = True) -> list[int]:
        """The labels that the user's words name. `in_residue` lets them name a residue's atoms."""
        wanted = {word.upper() for word in words}

        def is_named(label: Label) -> bool:
            if wanted & {label.residue.upper(), f"{label.residue}:{label.name}".upper()}:
                return True
            return (in_residue or not label.residue) and any(map(label.matches, wanted))

        return [i for i in self.present if is_named(self.labels[i])] if wanted else []

    def describe(self, labels: Iterable[int]) -> str:
        """The labels in words, as in "type 1 (OW), type 4"."""
        kinds = list(dict.fromkeys(_kind(self.labels[i]) for i in labels))
        return ", ".join(kinds[:12]) + (f" and {len(kinds) - 12} more" if len(kinds) > 12 else "")

    def words(self, labels: Iterable[int]) -> list[str]:
        """The words by which --water takes these labels."""
        chosen = (self.labels[i] for i in labels)
        return list(dict.fromkeys(x.residue or x.type or x.name or x.element for x in chosen))

    def inventory(self) -> str:
        tally: Counter[str] = Counter()
        names: dict[str, list[str]] = {}
        for i in self.present:
            label = self.labels[i]
            kind = f"residue {label.residue}" if label.residue else _kind(label)
            tally[kind] += self.counts[i]
            names.setdefault(kind, []).extend([label.name] if label.residue else [])
        listed = []
        for kind, count in tally.most_common(12):
            atoms = f": {' '.join(sorted(names[kind])[:8])}" if names[kind] else ""
            listed.append(f"{kind} ({count} atoms{atoms})")
        more = f" and {len(tally) - 12} more" if len(tally) > 12 else ""
        return f"the file has {', '.join(listed) or 'no atoms'}{more}"


def _kind(label: Label) -> str:
    if label.residue:
        return f"residue {label.residue}" + (f" atom {label.name}" if label.name else "")
    name = label.element or label.name
    if label.type:
        return f"type {label.type}" + (f" ({name})" if name and name != label.type else "")
    return name or "unnamed atoms"
