"""Measurements in the workbook."""

from collections.abc import Sequence

from xlhmm.lesson.emissions.gaussian import FLOOR
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.plan import Formula, Sheet
from xlhmm.workbook.blocks import Block
from xlhmm.workbook.emissions.numeric import NumericCells
from xlhmm.workbook.grid import GridCells


class GaussianCells(NumericCells):
    sums = (*NumericCells.sums, "w·(x−m)²(#)")

    def ln_density(self, x: str, parameters: Sequence[str]) -> str:
        """The minus belongs to 0.5: before a bracket, Excel would apply it ahead of the square."""
        mean, sd = parameters
        return f"-0.5*(({x}-{mean})/{sd})^2-LN({sd}*SQRT(2*PI()))"

    def variances(self, table: GridCells, row: int) -> str:
        return f"{table.parts['sd'][row, :]:rc}^2"

    def reach(self, parameters: Sequence[str]) -> tuple[str, str]:
        mean, sd = parameters
        return f"{mean}-4*{sd}", f"{mean}+4*{sd}"

    def term(self, block: Block, group: int, x: str, j: int, row: int) -> str:
        """A deviation is from the mean that the next table will have."""
        if group == 1:
            return x
        if "mean" in self.lesson.frozen:
            return f"({x}-{block.table.parts['mean'][row, j]:r})^2"
        return f"({x}-{self.sum_of(block, 1, row)[0, j]:r}/{self.sum_of(block, 0, row)[0, j]:r})^2"

    def _floor(self, row: int) -> str:
        return f"INDEX(sd_floor,{row % self.family.width + 1},1)" if self.is_wide else "sd_floor"

    def reestimated(self, block: Block, part: str) -> Formula:
        if part != "sd":
            return super().reestimated(block, part)

        def total(group: int, row: int, j: int) -> str:
            if not self.family.shared:
                return f"{self.sum_of(block, group, row)[0, j]}"
            alike = range(row % self.family.width, self.rows, self.family.width)
            return f"SUM({','.join(f'{self.sum_of(block, group, each):c}' for each in alike)})"

        def formula(row: int, j: int) -> str:
            squares, weights, previous = total(2, row, j), total(0, row, j), block.table.parts[part][row, j]
            return f"IF({weights}=0,{previous},MAX(SQRT({squares}/{weights}),{self._floor(row)}))"

        return formula

    def warning(self, sheet: Sheet, tables: Sequence[GridCells]) -> list[tuple[str, str]]:
        if not tables or self.lesson.is_frozen("sd"):
            return []
        sds, remedy = [table.parts["sd"] for table in tables], "Try another first table, or fewer states."
        opening = "Warning: a standard deviation has collapsed onto one point, and is held at its floor"
        if not self.is_wide:
            text = f'"{opening}, "&ROUND(sd_floor,2-INT(LOG10(sd_floor)))&". {remedy}"'
            return [(f"MIN({','.join(map(str, sds))})<=sd_floor*1.000001", text)]
        return [(f"MIN({self._least_sds(sheet, tables)})<=1.000001", f'"{opening}. {remedy}"')]

    def _least_sds(self, sheet: Sheet, tables: Sequence[GridCells]) -> Area:
        """Work out how near each of the tables comes to a floor, under the workings of the baseline."""

        def least(k: int, _: int) -> str:
            sds = tables[k].parts["sd"]
            return f"MIN({','.join(f'MIN({sds[row, :]})/{self._floor(row)}' for row in range(sds.rows))})"

        area = sheet.names["sd_floor"].below(len(tables), gap=self.family.width + 2)
        sheet.label(area.before(), [f"sd ÷ floor, table {k + 1}" for k in range(area.rows)], styles.LABEL)
        sheet.compute("least_sd", area, least, styles.WORKING, "the least sd over its floor, in row {r}")
        return area

    def add_one_state(self, sheet: Sheet, means: Area, counts: Area, spare: Area) -> list[Area]:
        data, width = self.observations, self.family.width
        spreads, floors, sds = means.below(3 * width).cut(3)
        labels = [label for label in ("their sd", "sd floor", "sd used") for _ in range(width)]
        sheet.label(spreads.through(sds).before(), labels, styles.LABEL)
        sheet.label(spare.above(), ["(x−mean)²"])

        def square(row: int, _: int) -> str:
            d, t = divmod(row, data.rows)
            return f"IF(ISNUMBER({data[t, d]}),({data[t, d]}-{means[d, 0]:r})^2,0)"

        def spread(d: int, _: int) -> str:
            return f"IF(MAX({data[:, d]})=MIN({data[:, d]}),0,SQRT(SUM({spare.cut(width)[d]})/{counts[d, 0]}))"

        def floor(d: int, _: int) -> str:
            return f"{FLOOR:f}*IF({spreads[d, 0]}=0,1,{spreads[d, 0]})"

        def used(d: int, _: int) -> str:
            return f"MAX({spreads[d, 0]},{floors[d, 0]})"

        sheet.compute("data_squares", spare, square, styles.WORKING, "the squared deviation of step {r}")
        sheet.compute("data_sd", spreads, spread, styles.WORKING, "the sd of the data")
        sheet.compute("sd_floor", floors, floor, styles.WORKING, "the floor of an sd")
        sheet.compute("one_state_sd", sds, used, styles.WORKING, "the sd without structure")
        sheet.names["sd_floor"] = floors
        return [means, sds]
