"""Reading what `ecr explain` prints."""

import json
import re


def explained(site, *arguments):
    done = site.ecr("explain", "--json", *arguments)
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)


def printed_tables(text):
    """Each table of a command's output, as a dictionary for each row, without its total."""
    tables = []
    for block in text.split("\n\n"):
        header, rule, *lines = [*block.splitlines(), "", ""]
        if re.fullmatch(r"-+(  -+)+", rule):
            spans = [slice(*found.span()) for found in re.finditer("-+", rule)]
            rows = lines[: lines.index(rule if rule in lines else "")]
            tables.append([{header[span].strip(): row[span].strip() for span in spans} for row in rows])
    return tables


def said(site, *arguments):
    """What is printed, with each run of white space as one space."""
    done = site.ecr("explain", *arguments)
    assert done.exit_code == 0, done.output
    return " ".join(done.stdout.split())
