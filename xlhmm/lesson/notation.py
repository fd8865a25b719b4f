"""The letters that each book uses."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Letters:
    forward: str = "α"
    backward: str = "β"
    best: str = "μ"
    """The forward quantity with max in place of sum."""
    best_backward: str = "ν"
    posterior: str = "p"
    arc: str = "p"
    pointer: str = "← #"
    """The head of a column of backpointers, with # for the state."""

    def passes(self, viterbi: bool) -> tuple[str, str]:
        return (self.best, self.best_backward) if viterbi else (self.forward, self.backward)


PAPER = "eisner"
NOTATIONS = {
    PAPER: Letters(),
    "rabiner": Letters(best="δ", posterior="γ", arc="ξ", pointer="ψ(#)"),
    "jurafsky": Letters(best="v", best_backward="w", posterior="γ", arc="ξ", pointer="bt(#)"),
    "durbin": Letters("f", "b", "v", "w", "P", "P", "ptr(#)"),
}
