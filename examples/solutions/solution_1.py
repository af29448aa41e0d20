from lesson_1_robustness import minmax, stlgo, trace

assert stlgo.evaluate("exists always[0,1] battery > 50", trace, minmax()).value == 10
