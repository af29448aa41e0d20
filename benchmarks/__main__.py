"""`python -m benchmarks [NAME ...]` prints the tables of docs/performance.md and of README.md."""

import sys

from . import files, gradients, graphs, hand_tuned, pairs, plain_methods, questions, temporal, whole

GROUPS = {
    group.__name__: group
    for group in (
        whole.whole,
        plain_methods.users,
        plain_methods.compiling,
        graphs.swarm,
        graphs.paper,
        graphs.shapes,
        graphs.scaling,
        graphs.shares,
        graphs.evidence,
        graphs.error_bars,
        graphs.routes,
        pairs.pairs,
        temporal.peers,
        temporal.windows,
        temporal.live,
        files.load,
        gradients.gradient,
        gradients.planning,
        questions.questions,
        hand_tuned.tuned,
    )
}

if set(sys.argv[1:]) - set(GROUPS):
    sys.exit(f"the benchmarks are {', '.join(GROUPS)}")
for name in sys.argv[1:] or GROUPS:
    print(f"| `{name}` | figure |\n| --- | --: |")
    for what, figure in GROUPS[name]():
        print(f"| {what} | {float(f'{figure:.2g}'):g} |", flush=True)
    print()
