"""`xlhmm tag`."""

from collections.abc import Container, Sequence
from dataclasses import asdict, dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Any

from xlhmm import limits
from xlhmm.files import PathLike, as_path, write_atomically
from xlhmm.lesson import values
from xlhmm.lesson.model import Sentence
from xlhmm.messages import InputError, Progress, listed, notice, quoted, reading, silent
from xlhmm.reading.corpus import FORMATS, KnownWords, Request, read_sentences, read_untagged, write_corpus
from xlhmm.tagging import tagger as tagging
from xlhmm.tagging.reestimation import train_on_raw
from xlhmm.tagging.scores import UNSCORED, Accuracy, Tagging, has_tags, most_frequent_tags, score


@dataclass(frozen=True)
class Tagged:
    """What `tag` found. If the test text has no tags, every score is None."""

    tokens: int
    novel_tokens: int
    method: str
    scores: Accuracy
    baseline: Accuracy
    iterations: tuple[tuple[float, Accuracy], ...]
    """With untagged text: its perplexity and the test scores, from before the first round to after the last."""
    tags: Tagging
    sentence: Sentence = ()
    """The one whose workbook was written, with the tags of its best path."""
    written: tuple[Path, ...] = ()

    def as_dict(self) -> dict[str, Any]:
        rounds = [{"iteration": k, "perplexity": p} | asdict(scores) for k, (p, scores) in enumerate(self.iterations)]
        return {
            "tokens": self.tokens,
            **asdict(self.scores),
            "novel_tokens": self.novel_tokens,
            "method": self.method,
            "baseline": asdict(self.baseline),
            "iterations": rounds,
            "sentence": self.sentence,
            "written": [str(path) for path in self.written],
        }

    def as_text(self) -> str:
        lines = [f"{self.tokens:,} test words, {self.novel_tokens:,} of them novel"]
        lines += self._unscored() if self.scores == UNSCORED else self._table()
        if self.sentence:
            lines.append(" ".join(f"{word}/{tag}" for word, tag in self.sentence))
        return "\n".join([*lines, *(f"wrote {path}" for path in self.written)])

    def _table(self) -> list[str]:
        return [
            f"{'':22}      all    known    novel" + ("  perplexity of the untagged text" if self.iterations else ""),
            f"{'most frequent tag':22}{self.baseline}",
            *(f"{f'iteration {k}':22}{scores}  {p:10.2f}" for k, (p, scores) in enumerate(self.iterations)),
            f"{self.method:22}{self.scores}",
        ]

    def _unscored(self) -> list[str]:
        return [
            *(f"iteration {k}: perplexity of the untagged text {p:.2f}" for k, (p, _) in enumerate(self.iterations)),
            f"{self.method}: no score, since the test text has no tags",
        ]


def tag(
    train: PathLike,
    test: PathLike,
    *,
    order: int | None = None,
    decode: str = "viterbi",
    raw: PathLike | None = None,
    iterations: int | None = None,
    output: PathLike | None = None,
    report: PathLike | None = None,
    sentence: int | str | None = None,
    workbook: PathLike | None = None,
    form: str | None = None,
    xpos: bool = False,
    tag_column: int | None = None,
    encoding: str | None = None,
    force: bool = False,
    progress: Progress = silent,
) -> Tagged:
    """Train on a tagged corpus, tag another text, and score the result if that text has tags of its own."""
    order = values.as_whole((3 if sentence is None else 2) if order is None else order, "--order", 2, 3)
    values.as_choice(decode, "--decode", "decoding", ("viterbi", "posterior"))
    values.as_choice(form or FORMATS[0], "--format", "format", FORMATS)
    rounds = values.as_whole(3 if iterations is None else iterations, "--iterations", 0, limits.ITERATIONS)
    if tag_column is not None:
        tag_column = values.as_whole(tag_column, "--tag-column", 1, limits.EXCEL_COLUMNS)
    for stray, message in (
        (xpos and tag_column not in (None, 2, 5), f"--xpos takes column 5, so leave out --tag-column {tag_column}"),
        (iterations is not None and not raw, "--iterations needs untagged text to train on: give --raw FILE"),
        (workbook and sentence is None, "--workbook needs --sentence"),
        (
            output and not force and Path(output).exists(),
            f"{output}: exists already; replace it with --force",
        ),
    ):
        if stray:
            raise InputError(message)
    request = Request(form, tag_column, xpos, encoding)
    train, test = (as_path(path, "a corpus") for path in (train, test))
    training = read_sentences(train, request)
    known = KnownWords.of(training)
    request = replace(request, known=known)
    testing = read_sentences(test, request)
    _check_test(testing, known, test, bool(report), bool(output) or sentence is not None)
    untagged = read_untagged(as_path(raw, "--raw"), request) if raw else []
    tagger, lexicon = tagging.train(training, order)
    texts = [[word for word, _ in pairs] for pairs in testing]

    def decoded(model: tagging.Tagger) -> Tagging:
        return list(map(model.viterbi if decode == "viterbi" else model.likeliest, texts))

    history = []
    if raw:
        models = train_on_raw(tagger, lexicon, untagged)
        with progress("Training", rounds + 1) as advance:
            for tagger, perplexity in islice(models, rounds + 1):
                tags = decoded(tagger)
                history.append((perplexity, score(testing, tags, lexicon.seen)))
                advance(1)
    else:
        tags = decoded(tagger)

    written: list[Path] = []
    shown: Sentence = ()
    if sentence is not None:
        written.append(Path(workbook or "output/sentence.xlsx"))
        shown = _write_sentence(tagger, testing, sentence, written[-1], force, progress)
    if report:
        written.append(Path(report))
        _write_report(testing, tags, lexicon.seen, written[-1], force)
    if output:
        written.append(Path(output))
        pairs = [tuple(zip(words, guesses, strict=True)) for words, guesses in zip(texts, tags, strict=True)]
        write_atomically(written[-1], write_corpus(pairs, written[-1].suffix).encode())
    return Tagged(
        tokens=sum(map(len, texts)),
        novel_tokens=sum(word not in lexicon.seen for words in texts for word in words),
        method=f"{'bigram' if order == 2 else 'trigram'}, {decode}",
        scores=score(testing, tags, lexicon.seen),
        baseline=score(testing, most_frequent_tags(training, testing), lexicon.seen),
        iterations=tuple(history),
        tags=tags,
        sentence=shown,
        written=tuple(written),
    )


def _check_test(testing: Sequence[Sentence], known: KnownWords, source: Path, report: bool, kept: bool) -> None:
    """Refuse untagged text unless its tagging is to be kept, and point out tags that cannot be got right."""
    if has_tags(testing):
        if strangers := sorted({tag for pairs in testing for _, tag in pairs if tag not in known.tags}):
            notice(f"{source} has tags that never occur in training, and so count as errors: {listed(strangers)}.")
        return
    found = f"{source}: no tags were found in the text that begins {quoted(' '.join(w for w, _ in testing[0][:12]))}"
    if report:
        raise InputError(f"{found}, so there is nothing to report; leave out --report")
    if not kept:
        raise InputError(f"{found}, so it cannot be scored; to have it tagged, give -o FILE")
    words = [word for pairs in testing for word, _ in pairs]
    joined = [w for w in words if w[-1] in ".,?!" and w not in known.words and {w[:-1], w[-1]} <= known.words]
    if 50 * len(joined) > len(words):
        notice(f"{source} has punctuation joined to words, as in {quoted(joined[0])}; put spaces around it to tag it.")


def _write_sentence(
    tagger: tagging.Tagger,
    testing: Sequence[Sentence],
    which: int | str,
    path: Path,
    force: bool,
    progress: Progress,
) -> Sentence:
    from xlhmm.commands.saving import save_lesson  # openpyxl is slow to import
    from xlhmm.tagging.sentence import sentence_lesson

    words, known = str(which).split(), []
    if not words or str(which).lstrip("-").isdecimal():
        pairs = testing[values.as_whole(int(which) if words else which, "--sentence", 1, len(testing)) - 1]
        words = [word for word, _ in pairs]
        known = [tag for _, tag in pairs if tag]
    with reading("--sentence"):
        lesson = sentence_lesson(tagger, words, known)
    save_lesson(lesson, path, force, progress)
    return tuple(zip(words, tagger.viterbi(words), strict=True))


def _write_report(testing: Sequence[Sentence], tags: Tagging, known: Container[str], path: Path, force: bool) -> None:
    from xlhmm.commands.saving import check_writable
    from xlhmm.spreadsheet.package import package
    from xlhmm.tagging.report import report_plan

    check_writable(path, force)
    write_atomically(path, package(report_plan(testing, tags, known)).content)
