"""The names of Python's `__future__`. What they switch on is settled when the file is read."""

import _machine as m

absolute_import = annotations = division = generator_stop = generators = m.inert()
nested_scopes = print_function = unicode_literals = with_statement = m.inert()
