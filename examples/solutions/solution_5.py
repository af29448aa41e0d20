from lesson_5_products import counting, formula, minmax, stlgo, trace, witnesses

all_three = stlgo.product(minmax(), stlgo.product(counting(), witnesses()))
assert stlgo.evaluate(formula, trace, all_three).value == (
    3,
    (3, {("bee", 0), ("ant", 1), ("ant", 2)}),
)
