"""Turning a finished English message into another language.

Messages are made far from any reader: by pure pricing functions, and in remarks that a snapshot
stores for good. So they stay English until shown, and are then matched against the templates that
they were made from, such as `The {0} fixing of {1} is missing`."""

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

HOLE = re.compile(r"\{(\d+)\}")
_WORD = re.compile(r"(?<![\w'.-])[A-Za-z][a-z]{2,}(?![\w']|\.\w)")
# Where messages are joined, loosest first. No message holds a gap.
_GAPS = [re.compile(r"(\n)"), re.compile(r"(\s+·\s+|\s{2,})")]
_JOINS = [re.compile(f"({each})") for each in ("; ", r"\. ", ": ", ", ", r" \(|\)")]
# Past this a text is a list, which is cut up without a search.
_LONGEST = 400


class Rendering(NamedTuple):
    text: str
    # The words that no entry covered: names, or English that the catalogue lacks.
    left: tuple[str, ...] = ()


class Phrasebook:
    def __init__(self, entries: Mapping[str, str]) -> None:
        self._exact = {source: text for source, text in entries.items() if not HOLE.search(source)}
        self._folded = {_folded(source): text for source, text in self._exact.items()}
        # The most particular first.
        sources = sorted(
            entries.keys() - self._exact.keys(), key=lambda s: (-len(HOLE.sub("", s)), s)
        )
        self._templates = [(max(HOLE.split(s)[::2], key=len), s, entries[s]) for s in sources]
        self.render = lru_cache(maxsize=8192)(self._render)

    def _render(self, text: str) -> Rendering:
        core = text.strip()
        if core != text:
            inner = self.render(core)
            return inner._replace(text=text.replace(core, inner.text, 1))
        if text in self._exact:
            return Rendering(self._exact[text])
        if found := self._folded.get(_folded(text)):
            first = found[0].upper() if text[0].isupper() else found[0].lower()
            return Rendering(first + found[1:] if found[1:2].islower() else found)
        best = Rendering(text, tuple(_WORD.findall(text)))
        if not re.search("[A-Za-z][a-z]", text):
            return best
        for each in self._readings(text):
            if not each.left:
                return each
            best = min(best, each, key=lambda reading: len(reading.left))
        return best

    def _readings(self, text: str) -> Iterator[Rendering]:
        for join in _GAPS:
            if len(pieces := join.split(text)) > 1:
                yield self._each(pieces)
                return
        if len(text) <= _LONGEST:
            for key, source, translation in self._templates:
                if key in text and (found := _pattern(source).fullmatch(text)):
                    parts = [self.render(part) for part in found.groups()]
                    yield _joined(_filled(translation, [part.text for part in parts]), parts)
        if text.endswith((".", ":", "…")):
            inner = self.render(text[:-1])
            yield inner._replace(text=inner.text + text[-1])
        for join in _JOINS:
            if len(pieces := join.split(text)) > 1:
                yield self._each(pieces)
                if len(text) > _LONGEST:
                    return
                # A message may hold the very mark that joins it to the next.
                yield self._each([pieces[0], pieces[1], "".join(pieces[2:])])
                yield self._each(["".join(pieces[:-2]), pieces[-2], pieces[-1]])

    def _each(self, pieces: list[str]) -> Rendering:
        parts = [Rendering(p) if place % 2 else self.render(p) for place, p in enumerate(pieces)]
        return _joined("".join(part.text for part in parts), parts)


def _joined(text: str, parts: list[Rendering]) -> Rendering:
    return Rendering(text, tuple(word for part in parts for word in part.left))


def _filled(template: str, values: list[str]) -> str:
    return HOLE.sub(lambda hole: values[int(hole[1])], template)


def _folded(text: str) -> str:
    """A choice such as `modified-following` is shown as `Modified following`."""
    return (text[:1].lower() + text[1:]).replace("-", " ")


@lru_cache(maxsize=4096)
def _pattern(source: str) -> re.Pattern[str]:
    literals = HOLE.split(source)[::2]
    return re.compile("(.*?)".join(map(re.escape, literals)))
