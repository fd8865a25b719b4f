"""The ways in which programs print a run. numpy, pandas, json, pprint and csv print for themselves; the layouts of
R, MATLAB, Julia and PyTorch are imitated. Each form lists the results of the run that it shows.
"""

import csv
import io
import json
import pprint
from fractions import Fraction

import numpy as np
import pandas as pd

FORMS = {}


def form(name, shows, write):
    FORMS[name] = shows.split(), write


def lines(rows):
    return "\n".join(rows)


def cells(r, values, first=1):
    return [
        (t, state, float(values[t - first, j]))
        for t in range(first, len(values) + first)
        for j, state in enumerate(r.states)
    ]


def records(r, values):
    return [dict(zip(r.states, row, strict=True)) for row in values.tolist()]


def nested(rows, columns, values):
    return {name: dict(zip(columns, row, strict=True)) for name, row in zip(rows, values.tolist(), strict=True)}


def table(heads, rows, separator=" ", show="{:.6g}".format):
    return lines(separator.join(x if isinstance(x, str) else show(x) for x in row) for row in [heads, *rows])


def stepped(values, first=1):
    return [[str(t), *row] for t, row in enumerate(values.tolist(), first)]


def saved(values, **options):
    stream = io.StringIO()
    np.savetxt(stream, values, **options)
    return stream.getvalue()


def long_csv(r):
    stream = io.StringIO()
    rows = [(*a, b[2]) for a, b in zip(cells(r, r.alpha), cells(r, r.beta), strict=True)]
    csv.writer(stream, quoting=csv.QUOTE_NONNUMERIC).writerows([("time", "state", "forward", "backward"), *rows])
    return stream.getvalue()


def r_matrix(values, rows=None, columns=None, corner="", above=None, width=5):
    rows = rows or [f"[{i},]" for i in range(1, len(values) + 1)]
    columns = columns or [f"[,{j}]" for j in range(1, values.shape[1] + 1)]
    printed = []
    for left in range(0, len(columns), width):
        printed += [f"       {above}"] if above else []
        printed.append(f"{corner:8}" + "".join(f"{head:>14}" for head in columns[left : left + width]))
        printed += [
            f"{name:>8}" + "".join(f"{x:14.6e}" for x in row[left : left + width])
            for name, row in zip(rows, values, strict=True)
        ]
    return lines(printed)


def r_vector(texts, width=5):
    return lines(f"[{i + 1}]".rjust(4) + " " + " ".join(texts[i : i + width]) for i in range(0, len(texts), width))


def matlab(name, values, width=6, factor=1.0):
    printed = [f"{name} =", "", *([f"   {factor:.1e} *", ""] if factor != 1 else [])]
    for left in range(0, values.shape[1], width):
        last = min(left + width, values.shape[1])
        if values.shape[1] > width:
            printed += [f"  Columns {left + 1} through {last}" if last > left + 1 else f"  Column {last}", ""]
        printed += ["".join(f"{x / factor:10.4f}" for x in row[left:last]) for row in values] + [""]
    return lines(printed)


def torch(values):
    body = np.array2string(values.astype(np.float32), separator=", ", precision=4, floatmode="fixed", prefix="tensor(")
    return f"tensor({body},\n       grad_fn=<StackBackward0>)"


def frame(r, values, **options):
    return pd.DataFrame(values, columns=r.states, **options)


def heads(r, *names):
    return [f"{name}({state})" for name in names for state in r.states]


def bounded(r):
    """With a start state and an end state, as Jurafsky and Martin's second edition has."""
    values = np.pad(r.alpha, 1)
    values[0, 0], values[-1, -1] = 1, r.likelihood
    return values


def steps(r):
    return [str(t + 1) for t in range(len(r.words))]


form("numpy", "alpha", lambda r: str(r.alpha))
form("numpy, transposed", "alpha", lambda r: str(r.alpha.T))
form("numpy, untitled β", "beta", lambda r: repr(r.beta))
form("numpy, two untitled", "alpha beta", lambda r: f"{r.alpha}\n{r.beta}")
form(
    "numpy, titled",
    "alpha beta posterior",
    lambda r: f"Alpha:\n{r.alpha.T}\n\nBeta:\n {r.beta.T}\nGamma\n{r.posterior.T}",
)
form("numpy, on the label's line", "alpha beta", lambda r: f"alpha = {r.alpha}\nbeta = {r.beta!r}")
form(
    "numpy, in prose",
    "alpha likelihood",
    lambda r: f"Here is my forward matrix:\n{r.alpha}\nThe probability of the given sequence is {r.likelihood}.",
)
form("numpy, a tuple", "alpha likelihood", lambda r: str((r.alpha, np.float64(r.likelihood))))
form("numpy, logs", "alpha beta", lambda r: f"log_alpha\n{np.log(r.alpha)}\nlog_beta\n{np.log(r.beta)}")
form("numpy, states backwards", "alpha beta", lambda r: f"alpha\n{r.alpha[:, ::-1]}\nbeta\n{r.beta[:, ::-1]}")
form("numpy, a row a line", "alpha", lambda r: lines(map(str, r.alpha)))
form("numpy, labelled rows", "alpha", lambda r: lines(f"alpha[{t}] = {row}" for t, row in enumerate(r.alpha)))
form(
    "numpy, steps",
    "alpha beta",
    lambda r: lines(f"t={t}: alpha={a} beta={b}" for t, (a, b) in enumerate(zip(r.alpha, r.beta, strict=True))),
)
form("numpy, boundary states", "alpha likelihood", lambda r: f"forward\n{bounded(r).T}")
form("numpy, tables", "start transition emission", lambda r: f"pi: {r.start}\nA:\n{r.transition}\nB:\n{r.emission}")
form("numpy, a dict of tables", "transition emission", lambda r: str({"a": r.transition, "b": r.emission}))
form(
    "hmmlearn",
    "start transition emission",
    lambda r: f"startprob_ {r.start}\ntransmat_\n{r.transition}\nemissionprob_\n{r.emission}",
)
form("hmmlearn's decode", "best path", lambda r: str((float(np.log(r.best)), r.path)))
form("savetxt", "posterior", lambda r: saved(r.posterior))
form("savetxt, side by side", "alpha beta", lambda r: saved(np.hstack([r.alpha, r.beta]), delimiter=","))
form(
    "savetxt, numbered",
    "alpha",
    lambda r: saved(np.column_stack([np.arange(len(r.alpha)), r.alpha]), header=" ".join(["t", *heads(r, "alpha")])),
)
form("PyTorch", "posterior", lambda r: torch(r.posterior))
form(
    "PyTorch, logs",
    "alpha likelihood",
    lambda r: f"log_alpha: {torch(np.log(r.alpha)[None])}\nlog p(x): tensor({np.log(r.likelihood):.4f})",
)
form("pandas", "alpha", lambda r: "Forward probabilities\n" + frame(r, r.alpha).to_string(float_format="{:.5e}".format))
form("pandas, transposed", "posterior", lambda r: "Posterior\n" + frame(r, r.posterior).T.to_string())
form("pandas, wrapped", "posterior", lambda r: frame(r, r.posterior).T.to_string(line_width=50))
form("pandas, by word", "posterior", lambda r: "gamma\n" + frame(r, r.posterior, index=r.words).T.to_string())
form("pandas, words down", "posterior", lambda r: "gamma\n" + frame(r, r.posterior, index=r.words).to_string())
form("pandas, named index", "posterior", lambda r: frame(r, r.posterior).rename_axis("t").to_string())
form("pandas, CSV", "beta", lambda r: pd.DataFrame(r.beta).to_csv())
form("pandas, JSON", "posterior", lambda r: frame(r, r.posterior).to_json())
form(
    "pandas, tables",
    "transition emission",
    lambda r: (
        f"Transition matrix:\n{pd.DataFrame(r.transition, r.states, r.targets)}\n\n"
        f"Emission matrix:\n{pd.DataFrame(r.emission, r.states, r.symbols)}"
    ),
)
form("R", "alpha", lambda r: "> alpha\n" + r_matrix(r.alpha))
form("R, wrapped", "alpha beta", lambda r: f"$alpha\n{r_matrix(r.alpha.T)}\n\n$beta\n{r_matrix(r.beta.T)}")
form("R's HMM package", "alpha", lambda r: r_matrix(np.log(r.alpha.T), r.states, steps(r), "states", "index"))
form(
    "R, tables",
    "transition emission",
    lambda r: (
        f"$hmm$transProbs\n{r_matrix(r.transition, r.states, r.targets, 'from', 'to')}\n\n"
        f"$hmm$emissionProbs\n{r_matrix(r.emission, r.states, r.symbols, 'states', 'symbols')}"
    ),
)
form("R, a path", "path", lambda r: r_vector([f'"{name}"' for name in r.names]))
form("R, a likelihood", "likelihood", lambda r: f"[1] {r.likelihood:.7g}")
form("MATLAB", "posterior", lambda r: matlab("PSTATES", r.posterior.T))
form("MATLAB, a factor", "alpha", lambda r: matlab("logalpha", np.log(r.alpha), factor=10.0))
form(
    "MATLAB, a path",
    "path likelihood",
    lambda r: f"likelystates =\n\n{''.join(f'{j + 1:6}' for j in r.path)}\n\nlogpseq =\n\n  {np.log(r.likelihood):.4f}",
)
form("Julia", "alpha", lambda r: "α = [" + "; ".join(" ".join(map(repr, row)) for row in r.alpha.tolist()) + "]")
form(
    "JSON",
    "alpha beta likelihood path",
    lambda r: json.dumps(
        {"alpha": r.alpha.tolist(), "beta": records(r, r.beta), "logLikelihood": np.log(r.likelihood), "path": r.names},
        indent=2,
    ),
)
form("JSON, by state", "alpha", lambda r: json.dumps({"forward": dict(zip(r.states, r.alpha.T.tolist(), strict=True))}))
form(
    "JSON, records",
    "alpha",
    lambda r: json.dumps([{"t": t, "state": s, "alpha": x} for t, s, x in cells(r, r.alpha)], indent=1),
)
form(
    "JSON lines",
    "alpha beta",
    lambda r: lines(
        json.dumps({"step": t, "obs": w, "alpha": a, "beta": b})
        for t, (w, a, b) in enumerate(zip(r.words, records(r, r.alpha), records(r, r.beta), strict=True))
    ),
)
form("dicts", "alpha", lambda r: str(records(r, r.alpha)))
form("dicts, a line each", "alpha", lambda r: lines(map(str, records(r, r.alpha))))
form(
    "dicts, three lists",
    "alpha beta posterior",
    lambda r: lines(str(records(r, each)) for each in (r.alpha, r.beta, r.posterior)),
)
form("dicts, by step", "beta", lambda r: pprint.pformat(dict(enumerate(records(r, r.beta), 1))))
form("dicts, by pair", "alpha", lambda r: "alpha: " + pprint.pformat({(t, s): x for t, s, x in cells(r, r.alpha, 0)}))
form(
    "dicts, tables",
    "transition emission",
    lambda r: (
        f"new transitions: {nested(r.states, r.targets, r.transition)}\n"
        f"new emissions: {nested(r.states, r.symbols, r.emission)}"
    ),
)
form(
    "Java",
    "alpha",
    lambda r: lines(
        f"t={t} " + str(row).replace("': ", "=").replace("'", "") for t, row in enumerate(records(r, r.alpha))
    ),
)
form(
    "CSV",
    "alpha beta posterior",
    lambda r: table(
        ["step", *heads(r, "alpha", "beta", "posterior")], stepped(np.hstack([r.alpha, r.beta, r.posterior])), ","
    ),
)
form("CSV, long", "alpha beta", long_csv)
form("CSV, decimal commas", "alpha", lambda r: table(["t", *heads(r, "α")], stepped(r.alpha), ";").replace(".", ","))
form(
    "Markdown",
    "alpha",
    lambda r: (
        "### Forward\n\n"
        + lines(
            f"| {row} |"
            for row in table(["t", *r.states], [["---"] * (len(r.states) + 1), *stepped(r.alpha)], " | ").split("\n")
        )
    ),
)
form(
    "two tables",
    "alpha beta",
    lambda r: (
        f"=== Forward pass ===\n{table(['t', *r.states], stepped(r.alpha, 0))}\n"
        f"=== Backward pass ===\n{table(['t', *r.states], stepped(r.beta, 0)[::-1])}"
    ),
)
form(
    "wide",
    "alpha",
    lambda r: table(
        ["step", *steps(r)], [[head, *row] for head, row in zip(heads(r, "alpha"), r.alpha.T, strict=True)], "\t"
    ),
)
form(
    "a line for each state",
    "alpha",
    lambda r: (
        "Forward:\n"
        + lines(f"{s}: " + " ".join(f"{x:.6g}" for x in row) for s, row in zip(r.states, r.alpha.T, strict=True))
    ),
)
form(
    "a line for each number",
    "alpha beta",
    lambda r: lines(
        f"{name}[{t}][{s}] = {x:.6g}" for name in ("alpha", "beta") for t, s, x in cells(r, getattr(r, name))
    ),
)
form("indices only", "alpha", lambda r: lines(f"alpha[{j}][{t}] = {x:e}" for (t, j), x in np.ndenumerate(r.alpha)))
form("subscripts", "alpha", lambda r: lines(f"α_{t}({s}) = {x:.5g}" for t, s, x in cells(r, r.alpha)))
form(
    "sentences",
    "alpha",
    lambda r: lines(f"Forward probability at time {t} for state {s} is {x}" for t, s, x in cells(r, r.alpha)),
)
form(
    "a title for each step",
    "alpha",
    lambda r: (
        "Forward algorithm\n"
        + lines(
            f"Step {t} (observation {w}):\n" + lines(f"  {s}: {x}" for s, x in row.items())
            for t, (w, row) in enumerate(zip(r.words, records(r, r.alpha), strict=True), 1)
        )
    ),
)
form(
    "pairs on a line",
    "posterior",
    lambda r: lines(
        f"Day {t}: " + ", ".join(f"P({s}) = {100 * x:.3f}%" for s, x in row.items())
        for t, row in enumerate(records(r, r.posterior), 1)
    ),
)
form(
    "fractions",
    "alpha",
    lambda r: lines(f"alpha({t}, {s}) = {Fraction(x).limit_denominator(10**15)}" for t, s, x in cells(r, r.alpha)),
)
form(
    "conditionals",
    "start transition",
    lambda r: lines(
        [
            *(f"P({s}|<s>) = {x:.5f}" for s, x in zip(r.states, r.start, strict=True)),
            *(
                f"P({r.targets[j].replace('STOP', '</s>')} | {r.states[i]}) = {x:.5f}"
                for (i, j), x in np.ndenumerate(r.transition)
            ),
        ]
    ),
)
form(
    "arrows",
    "transition",
    lambda r: (
        "Transitions\n"
        + lines(f"{r.states[i]} -> {r.targets[j]}: {x:.5f}" for (i, j), x in np.ndenumerate(r.transition))
    ),
)
form(
    "Viterbi, as Wikipedia prints it",
    "path best",
    lambda r: f"The steps of states are {' '.join(r.names)} with highest probability of {r.best}",
)
form("Viterbi, a tuple", "path best", lambda r: str((float(r.best), r.names)))
form(
    "Viterbi, arrows",
    "path best",
    lambda r: f"Most likely sequence: START -> {' -> '.join(r.names)} -> END\nProbability: {r.best:.6e}",
)
form("Viterbi, tags", "path", lambda r: " ".join(f"{w}/{s}" for w, s in zip(r.words, r.names, strict=True)))
form(
    "Viterbi, a column",
    "path",
    lambda r: table(["t", "obs", "state"], zip(steps(r), r.words, r.names, strict=True), "\t"),
)
form("Viterbi, a state a line", "path", lambda r: "Viterbi path\n" + lines(r.names))
form(
    "both algorithms",
    "alpha likelihood mu path best",
    lambda r: (
        f"Observations: {r.words}\nForward trellis\n{r.alpha}\nP(O|λ) = {r.likelihood}\n\n"
        f"Viterbi trellis\n{r.mu}\nBest path: {r.names}\nProbability: {r.best}\nTook 0.013 seconds"
    ),
)
form("a likelihood", "likelihood", lambda r: f"{r.likelihood}")
form("a log-likelihood", "likelihood", lambda r: f"Log-likelihood (base 2): {np.log2(r.likelihood):.5f}")
form("a perplexity", "perplexity", lambda r: f"Perplexity per word: {r.perplexity:.4f}")
