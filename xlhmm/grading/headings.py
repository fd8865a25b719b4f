"""What the headings in a student's output mean."""

import re
from dataclasses import dataclass

from xlhmm.grading.printed import read_number
from xlhmm.lesson.model import Lesson
from xlhmm.messages import InputError, quoted, unknown

_QUANTITIES = {
    "alpha": "alphas?|α|forward|fwd|fw|mu|μ|µ|delta|δ|a|f",
    "beta": "betas?|β|backward|bwd|bw|nu|ν|b",
    "posterior": "posteriors?|post|gamma|γ|marginal|prob|p",
}
_KEYS = {
    "step": "step|t|day|time|timestep|position|pos|index|idx|i|n",
    "iteration": "iteration|iter|it|k|epoch|round",
    "sequence": "sequence|seq|sentence",
    "state": "state|tag",
    "observation": "observations?|obs|observed|symbol|word|o|x",
}
_LOG = r"(?P<log>-?\s*(?:log_?10|log_?2|log|ln))"
_NOISE = re.compile(r"(?<![^\W_])(scaled|hat|norm|normali[sz]ed)(?![^\W_])|_[ti](?=[(\[])|\[[ti]\]|\\", re.IGNORECASE)
_PARAMETER = re.compile(
    r"(p|transition|emission)\s*+[(\[]\s*+(.{1,100}?)\s*+\|\s*+([^|]{1,100}?)\s*+[)\]]", re.IGNORECASE
)
_MOMENTS = {"rate": "rates?|lambdas?|λ", "mean": "means?|mu|μ|µ", "sd": "sds?|std(?:ev)?|sigma|σ"}
_DOTS = ("…", "...")


@dataclass(frozen=True)
class Heading:
    quantity: str
    state: str = ""
    """As written. Empty where a `state` column gives it."""
    log: str = ""


def read_heading(text: str, lesson: Lesson) -> Heading | None:
    """None for a column that we know nothing of."""
    plain = re.sub(r"^#\s*(?=.)", "", text.strip())
    folded = re.sub(r"[ _-]?(no\.?|number|id|index)$|[ _](?=step)", "", plain.casefold()) or plain.casefold()
    for key, spellings in _KEYS.items():
        if re.fullmatch(spellings, folded):
            return Heading(key)
    if folded in (lesson.step_name.casefold(), lesson.observation_name.casefold()):
        return Heading("step" if folded == lesson.step_name.casefold() else "observation")
    given = re.fullmatch(r"(.+?)\s*\|\s*([^|]+?)\s*([)\]])", plain)
    if given and given[2] not in lesson.states and given[2].upper() != "START" and not is_dots(given[2]):
        plain = given[1] + given[3]  # p(C | data)
    plain, log = _NOISE.sub("", plain).strip(" _."), ""
    for pattern in (
        _LOG + r"\s*\((?P<rest>.*)\)",
        _LOG + r"[\s_.-]*(?P<rest>.+)",
        rf"(?P<rest>.+?)[\s_]+{_LOG}",
    ):
        if (match := re.fullmatch(pattern, plain, re.IGNORECASE)) and _quantity(match["rest"], lesson):
            plain, log = match["rest"], re.sub(r"[\s_]", "", match["log"].lower())
            break
    found = _quantity(plain, lesson)
    return found and Heading(*found, log)


def _quantity(text: str, lesson: Lesson) -> tuple[str, str] | None:
    known = {state.casefold() for state in lesson.states}
    for quantity, spellings in _QUANTITIES.items():
        name = f"(?:{spellings})"
        if re.fullmatch(name, text, re.IGNORECASE):
            return quantity, ""
        bracketed = re.fullmatch(name + r"[\s_]*[(\[{]\s*(?:-?→|->)?\s*([^()\[\]]+?)\s*[)\]}]", text, re.IGNORECASE)
        if bracketed and bracketed[1].strip("'\"").casefold() in known:
            return quantity, bracketed[1].strip("'\"")
        if bracketed and not re.search("[,|→>]", bracketed[1]):  # those are arcs and the like
            return quantity, bracketed[1]
    for pattern in (r"{}[\s_.:-]+(.+)", r"(.+?)[\s_.:-]+{}", "{}(.+)"):
        for quantity, spellings in _QUANTITIES.items():
            for spelling in spellings.split("|"):
                match = re.fullmatch(pattern.format(spelling), text, re.IGNORECASE)
                if match and (match[1].casefold() in known or (len(spelling) > 1 and match[1].isdecimal())):
                    return quantity, match[1]
    for quantity in _QUANTITIES:  # a state that does not exist deserves a message
        match = re.fullmatch(quantity + r"[_.:]([^\W_]+)", text, re.IGNORECASE)
        if match and not re.fullmatch("sum|total|beta|times", match[1], re.IGNORECASE):
            return quantity, match[1]
    return None


def state_numbers(written: set[str], lesson: Lesson) -> dict[str, int]:
    """By name; by name in another case, if that is unambiguous; or by number, from 0 or from 1."""
    states, found = lesson.states, {}
    if written <= set(states):
        return {name: states.index(name) for name in written}
    if all(re.fullmatch("[0-9]{1,2}", name) for name in written):
        numbers = {int(name) for name in written}
        first = 0 if 0 in numbers else 1 if len(states) in numbers else None
        if first is not None and max(numbers) - first < len(states):
            return {name: int(name) - first for name in written}
    for name in sorted(written):
        alike = [j for j, state in enumerate(states) if state.casefold() == name.casefold()]
        if name not in states and len(alike) != 1:
            raise InputError(unknown("state", name, states))
        found[name] = states.index(name) if name in states else alike[0]
    return found


def find_parameters(line: str) -> list[re.Match[str]]:
    return list(_PARAMETER.finditer(line)) if "|" in line and len(line) < 20_000 else []


def find_moments(line: str, lesson: Lesson) -> list[tuple[str, int, list[str]]]:
    """`rate(low) = 13.7`, or `rate 13.7 24.2` for all the states: each as a part, a first state and numbers."""
    parts = [part for part in _MOMENTS if part in lesson.table.as_shown()] if lesson.family.numbers else []
    names = "|".join(f"(?P<{part}>{_MOMENTS[part]})" for part in parts)
    pattern = rf"(?<![^\W_])(?:{names})(?:\s*+[(\[]\s*+(?P<state>[^()\[\]]{{1,100}}?)\s*+[)\]]|_(?P<tail>\w+)|_?(?!\w))"
    matches = list(re.finditer(pattern, line[:20_000], re.IGNORECASE)) if parts else []
    found = []
    for match, end in zip(matches, [*(match.start() for match in matches[1:]), len(line)], strict=False):
        texts = [text for word in re.findall(r"[^\s=:;\[\]\"']+", line[match.end() : end]) for text in _cells(word)]
        state = match["state"] or match["tail"]
        if texts and all(map(read_number, texts)) and len(texts) == (1 if state else len(lesson.states)):
            part = next(part for part in parts if match[part])
            found.append((part, state_numbers({state}, lesson)[state] if state else 0, texts))
    return found


def _cells(word: str) -> list[str]:
    return [cell for cell in (word.split(",") if "." in word else [word.strip(",")]) if cell]


def is_dots(text: str) -> bool:
    return text in _DOTS


def read_parameter(kind: str, outcome: str, given: str, lesson: Lesson) -> tuple[str, int, int]:
    """`p(outcome|given)` as a part of a table, with its row and column there."""
    states, kind = lesson.states, kind.lower()
    if given not in states and given.upper() == "START":
        return "start", state_numbers({outcome}, lesson)[outcome], 0
    column = state_numbers({given}, lesson)[given]
    is_symbol, is_state = (
        outcome in lesson.symbols and kind != "transition",
        outcome in states and kind != "emission",
    )
    if is_symbol and is_state:
        raise InputError(f"{quoted(outcome)} is both a symbol and a state; write emission(…|…) or transition(…|…)")
    if is_symbol or is_state:
        return (
            ("emission", lesson.symbols.index(outcome), column)
            if is_symbol
            else ("transition", states.index(outcome), column)
        )
    if outcome.upper() == "STOP" and lesson.has_stop:
        return "stop", 0, column
    raise InputError(unknown("outcome", outcome, [*lesson.symbols, *states, *["STOP"] * lesson.has_stop]))
