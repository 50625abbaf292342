"""Rebuild the committed templates: python -m waitvalue.templates [NAME]..."""

import sys
from pathlib import Path

from waitvalue.files import write_atomically
from waitvalue.templates import TEMPLATES, build, template_name

for name in map(template_name, sys.argv[1:] or TEMPLATES):
    path = Path("workbook_templates") / f"{name}.xlsx"
    write_atomically(path, build(name))
    print(path)
