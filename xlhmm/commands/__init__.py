"""One function for each command. Only here do the workbook and the reference serve one caller."""
