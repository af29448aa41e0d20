"""The half of the reader that guesses: from a file and the names in use to explicit options.

A *reading* is a set of options that settles how a file is read. A *draft* is what comes of trying
one. `layouts` proposes where a table has its times and agents, with the help of `times`, `agents`,
`agent_columns`, `agent_rows` and `headless`. `signs` looks for signs that a draft has misread the
file. `readings` tries the rival readings, and ranks them. Read `readings` first.
"""
