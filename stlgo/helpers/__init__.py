"""Small things that several rooms need, and that know nothing of the engine.

`wording` and `long_integers` put numbers into sentences, and `tracebacks` finds the user's own line
in an error. `disk` reads and writes whole files. `lengths` parses lengths of time, and `offers`
holds the options that a message suggests. `loader` finds a semantics by name, and `positions` finds
where to draw agents. `interrupts` and `locks` keep Ctrl-C and forks safe, and `pickles` lets
classes move. Each can be read alone.
"""
