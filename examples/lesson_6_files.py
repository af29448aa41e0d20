"""A trace from file to explanation."""

from pathlib import Path

import stlgo
from stlgo.instances import minmax

# As a spreadsheet would save it. The drone `cob` joins late.
Path("flight.csv").write_text("""\
Time;Drone;X;Y;Battery
2026-03-14 09:00;ant;0;0;80
2026-03-14 09:00;bee;3;0;40,5
2026-03-14 09:01;ant;0;1;75
2026-03-14 09:01;bee;3;1;19,7
2026-03-14 09:01;cob;9;1;90
2026-03-14 09:02;ant;1;1;70
2026-03-14 09:02;bee;4;1;15
2026-03-14 09:02;cob;5;1;85
""")
trace = stlgo.load("flight.csv", graphs={"comm": "radius:7"})
formula = "always[0,2min] forall in[1,inf]{comm} Battery > 20"

print(stlgo.evaluate(formula, trace, minmax()).status)
print(stlgo.explain(formula, trace))

# Exercise: allow a drone one minute to find a charged neighbour. What is the margin now?
