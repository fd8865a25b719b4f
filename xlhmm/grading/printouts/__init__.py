"""Searching any text for a lesson's numbers, whatever its layout or language. It helps to debug, and gives no score.

text       the numbers of the text, and where a list of values stands among them
sought     the lesson's values in every convention, as a right program or a faulty one prints them
search     which of those are there beyond chance, and which numbers are left over
paths      runs of states, by name or by number
report     what was found, the first value that is missing, and the first number that is none of the lesson's
"""
