"""The right value of every computed cell, from the reference, under the keys of the workbook's regions."""

from xlhmm.verification.expected import decoding, diagram, inputs, learning, paths, trellises, worksheet
from xlhmm.verification.expected.world import World
from xlhmm.verification.matching import Expected
from xlhmm.workbook.assembly import EXERCISE, FULL


def expectations(world: World) -> Expected:
    parts = [inputs.scenarios, inputs.corpus, inputs.checks, trellises.first_sheet]
    if world.edition == FULL:
        parts += [trellises.shown, decoding.decoding, decoding.scores, paths.all_paths, paths.samples]
        parts += [diagram.picture, diagram.arithmetic, learning.learning, learning.answers]
    if world.edition == EXERCISE:
        parts.append(worksheet.worksheet)
    return {key: right for part in parts for key, right in part(world).items()}
